using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>The <see cref="OutputError"/> of a network's readout, as a stage, with its sums.</summary>
internal sealed class Loss(PhysicalNetwork network, Examples train, double smoothing)
{
    private const int Lanes = LaneArray.Lanes;

    private readonly (double Loss, int Correct)[] blocks = new (double, int)[network.Workspace.Capacity / Lanes];
    private readonly OutputError error =
        new(train, network.Architecture.Schema.Outputs, smoothing, network.Workers.Width);

    /// <summary>That of the targets, which are learned in standard units.</summary>
    public TargetScale Scale => error.Scale;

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
    private void FindErrors(Batch batch, int block, int thread)
    {
        var errors = network.Readout.Errors.Block(block);
        network.Readout.Scores.Block(block).CopyTo(errors);
        blocks[block] = error.Replace(errors, batch, block);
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
}
