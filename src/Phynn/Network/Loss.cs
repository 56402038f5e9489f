using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>
/// Softmax with cross-entropy for classes, and half the squared error for regression. Either way e = y − target.
/// </summary>
internal sealed class Loss(PhysicalNetwork network, Examples train, double smoothing)
{
    private const int Lanes = LaneArray.Lanes;

    private readonly (double Loss, int Correct)[] blocks = new (double, int)[network.Workspace.Capacity / Lanes];

    /// <summary>That of the targets, which are learned in standard units.</summary>
    public TargetScale Scale { get; } = TargetScale.Of(train, network.Architecture.Schema.Outputs);

    /// <summary>Over the examples of the last batch.</summary>
    public double Sum { get; private set; }

    /// <summary>How many examples of the last batch were classed right.</summary>
    public int Correct { get; private set; }

    /// <summary>From scores to the errors, over the size of the batch, and to the readout's gradient.</summary>
    public Stage Error() => new BlockStage(FindErrors, AddUp);

    /// <summary>The accuracy, or the root mean square of the standardised errors, from sums over batches.</summary>
    public double Score(double loss, double correct, double examples) =>
        train.Labels is null ? Math.Sqrt(2 * loss / examples / Scale.Mean.Length) : correct / examples;

    [MethodImpl(Simd.Hot)]
    private static void Average(Span<float> errors, int used, int batch)
    {
        var share = 1f / batch;
        for (var i = 0; i < errors.Length; i++)
        {
            errors[i] = i % Lanes < used ? errors[i] * share : 0;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void FindErrors(Batch batch, int block, int thread)
    {
        var examples = batch.InBlock(block);
        var errors = network.Readout.Errors.Block(block);
        network.Readout.Scores.Block(block).CopyTo(errors);
        blocks[block] = train.Labels is { } labels ? Classify(labels, examples, errors) : Regress(examples, errors);
        Average(errors, examples.Length, batch.Count);
        network.Readout.Differentiate(block);
    }

    [MethodImpl(Simd.Hot)]
    private void AddUp(Batch batch)
    {
        (Sum, Correct) = (0, 0);
        foreach (var block in blocks.AsSpan(0, batch.Blocks))
        {
            (Sum, Correct) = (Sum + block.Loss, Correct + block.Correct);
        }

        if (!double.IsFinite(Sum))
        {
            throw Divergence.OfScores(network.Channels.System);
        }
    }

    [MethodImpl(Simd.Hot)]
    private (double, int) Classify(int[] labels, ReadOnlySpan<int> examples, Span<float> y)
    {
        LaneMath.Softmax(network.Workers.Width, y);
        var spread = (float)(smoothing * Lanes / y.Length);
        var (likelihood, correct) = (1.0, 0);
        for (var lane = 0; lane < examples.Length; lane++)
        {
            // Softmax never gives less than 1e-19, so the product of 16 stays within a double's range.
            var truth = (labels[examples[lane]] * Lanes) + lane;
            var (wanted, rival) = (y[truth], 0f);
            y[truth] = 0;
            for (var i = lane; i < y.Length; i += Lanes)
            {
                rival = float.MaxNative(rival, y[i]);
                y[i] -= spread;
            }

            y[truth] += wanted - (float)(1 - smoothing);
            likelihood *= wanted;
            correct += wanted > rival ? 1 : 0;
        }

        return (-Math.Log(Math.Max(likelihood, double.Epsilon)), correct);
    }

    [MethodImpl(Simd.Hot)]
    private (double, int) Regress(ReadOnlySpan<int> examples, Span<float> y)
    {
        var (outputs, loss) = (y.Length / Lanes, 0.0);
        for (var lane = 0; lane < examples.Length; lane++)
        {
            for (var output = 0; output < outputs; output++)
            {
                ref var error = ref y[(output * Lanes) + lane];
                error -= Scale.Standardise(train.Targets![(examples[lane] * outputs) + output], output);
                loss += 0.5 * error * error;
            }
        }

        return (loss, 0);
    }
}
