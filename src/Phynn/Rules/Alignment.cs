using System.Runtime.CompilerServices;
using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;

namespace Phynn.Rules;

/// <summary>
/// The cosine between a rule's update of the controls and the true gradient. Without controls, of the parameters.
/// It is measured after the rule has worked, and leaves the rule's gradients as they were.
/// </summary>
internal sealed class Alignment
{
    // It is measured on this many batches of an epoch, evenly spread, but on no more than one in four.
    private const int BatchesMeasured = 8;
    private const int FewestBatchesApart = 4;

    private readonly PhysicalNetwork network;
    private readonly Rule adjoint;
    private readonly int apart;
    private readonly Location[] gradients;
    private readonly float[] estimate;
    private readonly float[] truth;
    private readonly int compared;

    /// <param name="network">The network in training.</param>
    /// <param name="variables">The trained controls, then the trained parameters. With none, it does nothing.</param>
    /// <param name="batches">In an epoch.</param>
    public Alignment(PhysicalNetwork network, IReadOnlyList<Variable> variables, int batches)
    {
        this.network = network;
        var trained = new Trained(network.Channels, network.Workspace, mask: false, variables);
        adjoint = variables.Count == 0 ? Rule.None : new Adjoint(network, network.Channels, trained);
        apart = Math.Max(FewestBatchesApart, batches / BatchesMeasured);
        gradients = [.. trained.Gradients.Select(channel => network.Workspace[channel])];
        estimate = new float[gradients.Sum(location => location.Length)];
        truth = new float[estimate.Length];

        var controls = (int)trained.Gradients.Where(channel => channel.Steps > 0).Sum(channel => channel.Length);
        compared = controls > 0 ? controls : estimate.Length;
    }

    /// <summary>The states whose traces it reads.</summary>
    public IReadOnlyList<string> States => adjoint.States;

    /// <summary>Of the last batch. NaN if that was not measured, or if either gradient was zero.</summary>
    public double Cosine { get; private set; } = double.NaN;

    public Stage Measure(IDevice device)
    {
        if (adjoint == Rule.None || adjoint.Objection(device.Recording) is not null)
        {
            return Stage.Nothing;
        }

        var differentiate = new Pipeline(network.Workers, adjoint.Differentiate(device));
        return new BatchStage(batch =>
            Cosine = (batch.Update + 1) % apart == 0 ? Compare(batch, differentiate) : double.NaN);
    }

    [MethodImpl(Simd.Hot)]
    private double Compare(Batch batch, Pipeline differentiate)
    {
        AddUp(estimate, batch.Blocks);
        differentiate.Run(batch);
        AddUp(truth, batch.Blocks);
        PutBack(estimate);

        var (product, trueSquare, square) = (0.0, 0.0, 0.0);
        for (var i = 0; i < compared; i++)
        {
            product += (double)truth[i] * estimate[i];
            trueSquare += (double)truth[i] * truth[i];
            square += (double)estimate[i] * estimate[i];
        }

        return product / Math.Sqrt(trueSquare * square);
    }

    private void AddUp(Span<float> sums, int blocks)
    {
        sums.Clear();
        foreach (var location in gradients)
        {
            for (var block = 0; block < blocks; block++)
            {
                LaneMath.Add(network.Workers.Width, location.Span(block), sums[..location.Length]);
            }

            sums = sums[location.Length..];
        }
    }

    // Adam adds the blocks in the same order, so their sum in the first and zeros in the rest give it the same bits.
    private void PutBack(ReadOnlySpan<float> sums)
    {
        foreach (var location in gradients)
        {
            location.Array.Span.Clear();
            sums[..location.Length].CopyTo(location.Span());
            sums = sums[location.Length..];
        }
    }
}
