using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;

namespace Phynn.Training;

/// <summary>Gathers Σ v vᵀ of v = [samples, 1, targets], a batch at a time, so that no samples are kept.</summary>
internal sealed class ReadoutSums
{
    private const int Lanes = LaneArray.Lanes;

    private readonly PhysicalNetwork network;
    private readonly TargetScale scale;
    private readonly int outputs;
    private readonly int size;
    private readonly Gram gram;

    // For each thread, the 1 and the targets of a block.
    private readonly LaneArray tails;

    public ReadoutSums(PhysicalNetwork network, TargetScale scale)
    {
        (this.network, this.scale, outputs) = (network, scale, network.Architecture.Schema.Outputs);
        size = network.Readout.Samples + 1 + outputs;
        MemoryLimit.RequireArray(
            (double)size * size, sizeof(double), "Ridge regression",
            $"Read out fewer samples{(network.Stream is null ? ", or leave out training.ridge" : "")}.");
        gram = new Gram(size, network.Workspace.Capacity / Lanes, network.Workers);
        tails = new LaneArray(network.Workers.Threads * Lanes, 1 + outputs);
    }

    public double[] Zeros() => new double[size * size];

    /// <summary>The stage that adds each batch's recorded samples.</summary>
    public Stage[] AddTo(double[] products) =>
        [new BlockStage(PutRecorded), new BatchStage(batch => Add(products, batch))];

    /// <summary>Adds some rows of a table, [example][sample], with the targets of the same examples.</summary>
    public void Add(double[] products, float[] table, Examples targets, int[] examples)
    {
        var (batch, samples) = (new Batch(targets), network.Readout.Samples);
        var rows = new float[samples * Lanes];
        foreach (var some in examples.Chunk(network.Workspace.Capacity))
        {
            batch.Indices = some;
            for (var block = 0; block < batch.Blocks; block++)
            {
                LaneMatrix.Gather(network.Workers.Width, table, samples, batch.InBlock(block), rows);
                gram.Put(block, 0, rows, PutTail(batch, block, 0));
            }

            Add(products, batch);
        }
    }

    private void Add(double[] products, Batch batch) => gram.AddTo(products, batch.Counted > 0 ? batch.Blocks : 0);

    [MethodImpl(Simd.Hot)]
    private void PutRecorded(Batch batch, int block, int thread)
    {
        var counts = PutTail(batch, block, thread);
        for (var (output, row) = (0, 0); row < network.Readout.Samples; output++)
        {
            var samples = network.Readout.Recorded(block, output);
            gram.Put(block, row, samples, counts);
            row += samples.Length / Lanes;
        }
    }

    // Returns 1 for each lane that counts, and 0 for the others.
    [MethodImpl(Simd.Hot)]
    private Span<float> PutTail(Batch batch, int block, int thread)
    {
        var tail = tails.Block(thread);
        var (examples, labels, targets) = (block * Lanes, batch.Source.Labels, batch.Source.Targets);
        tail.Clear();
        foreach (var example in batch.InBlock(block))
        {
            var lane = examples % Lanes;
            tail[lane] = batch.IsCounted(examples++) ? 1 : 0;
            for (var output = 0; output < outputs && tail[lane] > 0; output++)
            {
                tail[((1 + output) * Lanes) + lane] = labels is null
                    ? scale.Standardise(targets![(example * outputs) + output], output)
                    : labels[example] == output ? 1 : 0;
            }
        }

        gram.Put(block, network.Readout.Samples, tail, tail[..Lanes]);
        return tail[..Lanes];
    }
}
