using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>Runs a network on a device over many examples, in order, and learns nothing.</summary>
internal sealed class Evaluation(PhysicalNetwork network, IDevice device)
{
    // The end of a series that was held out is led in by this many times the device's memory.
    private const int MemoriesOfPast = 4;

    private readonly Stage[] respond = [network.Encode(), network.Play(device)];

    /// <summary>Whether the simulator too plays a stream in pieces, which fills its lanes.</summary>
    public bool Cuts { get; set; }

    /// <summary>Takes each batch as far as its traces, and then through these stages.</summary>
    /// <remarks>The simulator plays each series of a stream unbroken, and any other device in pieces.</remarks>
    public void Run(Examples examples, RandomStream random, Stage[] then, CancellationToken cancellation)
    {
        if (network.Stream is { } stream)
        {
            var memory = network.Architecture.Memory;
            var longest = device is not Simulator ? stream.MostFrames - memory
                : Cuts ? Piece.Filling(examples.Count, stream.Width, memory)
                : int.MaxValue;
            var series = examples.Series ?? SeriesBounds.One(examples.Count);

            // A row that lacks its target would not count, and here each is to be answered.
            var rows = examples.Lacking.IsEmpty ? examples : examples.WithTargets(null, null);
            Run(rows, Piece.Cut(series, .., 0, memory, longest), random, then, cancellation);
            return;
        }

        var pipeline = new Pipeline(network.Workers, [.. respond, .. then]);
        var batch = new Batch(examples) { Cancellation = cancellation };
        var indices = new int[network.Workspace.Capacity];
        for (var first = 0; first < examples.Count; first += indices.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            var count = Math.Min(indices.Length, examples.Count - first);
            for (var i = 0; i < count; i++)
            {
                indices[i] = first + i;
            }

            (batch.Indices, batch.Random) = (indices.AsMemory(0, count), random.Fork(first));
            pipeline.Run(batch);
        }
    }

    /// <summary>The same for these pieces of a stream.</summary>
    public void Run(Examples rows, Piece[] pieces, RandomStream random, Stage[] then, CancellationToken cancellation)
    {
        var (pipeline, stream) = (new Pipeline(network.Workers, [.. respond, .. then]), network.Stream!);
        var batch = new Batch(rows) { Cancellation = cancellation };

        // Pieces of like length leave the fewest lanes idle.
        foreach (var (round, dealt) in pieces.OrderByDescending(piece => piece.Length).Chunk(stream.Width).Index())
        {
            stream.Deal(dealt);
            batch.Random = random.Fork(round);
            while (stream.Next(batch))
            {
                cancellation.ThrowIfCancellationRequested();
                pipeline.Run(batch);
            }
        }
    }

    /// <summary>[example][output]: logits, or predictions in the units that the scale restores.</summary>
    public float[] Scores(Examples examples, TargetScale scale, RandomStream random, CancellationToken cancellation)
    {
        var outputs = network.Architecture.Schema.Outputs;
        if (network.Architecture.IsStream && examples.PastRows > 0)
        {
            var (washout, memory) = (network.Architecture.Schema.Stream!.Washout, network.Architecture.Memory);
            var lead = Math.Min(examples.PastRows, Math.Max(washout, MemoriesOfPast * memory));
            return Scores(examples.AfterPast(lead), scale, random, cancellation)[(lead * outputs)..];
        }

        var scores = new float[MemoryLimit.RequireArray(
            (double)examples.Count * outputs, sizeof(float), "The scores", "Use fewer examples at a time.")];

        Run(examples, random, [network.ReadOut(), new BatchStage(Collect)], cancellation);
        network.Architecture.Shortcut?.Add(examples, scores, 1);
        return LaneMath.AllFinite(network.Workers.Width, scores)
            ? scores
            : throw Divergence.OfScores(network.Channels.System);

        [MethodImpl(Simd.Hot)]
        void Collect(Batch batch)
        {
            for (var example = 0; example < batch.Count; example++)
            {
                var row = scores.AsSpan(batch.Indices.Span[example] * outputs, outputs);
                for (var output = 0; batch.IsCounted(example) && output < outputs; output++)
                {
                    row[output] = scale.Restore(network.Readout.Scores[example, output], output);
                }
            }
        }
    }

    /// <summary>What the readout sees, [example][sample].</summary>
    public float[] Samples(Examples examples, RandomStream random, CancellationToken cancellation)
    {
        var samples = network.Readout.Samples;
        var table = GC.AllocateUninitializedArray<float>(checked(examples.Count * samples));
        HugePages.Request(table.AsSpan());
        Run(examples, random, [new BlockStage(Keep)], cancellation);
        return table;

        void Keep(Batch batch, int block, int thread)
        {
            var indices = batch.InBlock(block);
            for (var lane = 0; lane < indices.Length; lane++)
            {
                if ((block * LaneArray.Lanes) + lane is var example && batch.IsCounted(example))
                {
                    network.Readout.ReadSamples(example, table.AsSpan(indices[lane] * samples, samples));
                }
            }
        }
    }
}
