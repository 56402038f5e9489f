using System.Runtime.CompilerServices;
using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Training;

namespace Phynn.Rules;

/// <summary>
/// The cosine between a rule's update of the controls and the true gradient. Without controls, of the parameters.
/// </summary>
internal sealed class Alignment
{
    private readonly Location[] compared;
    private readonly float[] truth;
    private readonly float[] estimate;

    public Alignment(PhysicalNetwork network, Trained trained, TrainingSettings settings)
    {
        Adjoint = new CompiledRule(network, network.Channels, trained, settings with { Method = Method.Adjoint });
        var values = trained.Gradients.Where(channel => channel.Kind == Kind.Gradient).ToList();
        var controls = values.FindAll(channel => channel.Steps > 0);
        compared = [.. (controls.Count > 0 ? controls : values).Select(channel => network.Workspace[channel])];
        truth = new float[compared.Sum(location => location.Length)];
        estimate = new float[truth.Length];
    }

    public Rule Adjoint { get; }

    /// <summary>
    /// Runs the adjoint and then the rule, whose gradients are the ones left in place. NaN if either is zero.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public double Measure(Rule rule, int examples)
    {
        Adjoint.Update(examples);
        Collect(truth, examples);
        rule.Update(examples);
        Collect(estimate, examples);

        var (product, trueSquare, square) = (0.0, 0.0, 0.0);
        for (var i = 0; i < truth.Length; i++)
        {
            product += (double)truth[i] * estimate[i];
            trueSquare += (double)truth[i] * truth[i];
            square += (double)estimate[i] * estimate[i];
        }

        return product / Math.Sqrt(trueSquare * square);
    }

    private void Collect(Span<float> sums, int examples)
    {
        sums.Clear();
        foreach (var location in compared)
        {
            for (var block = 0; block < LaneArray.BlocksFor(examples); block++)
            {
                LaneMath.Add(Simd.Widest, location.Span(block), sums[..location.Length]);
            }

            sums = sums[location.Length..];
        }
    }
}
