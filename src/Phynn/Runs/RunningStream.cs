using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Training;

namespace Phynn.Runs;

/// <summary>
/// A stream in the simulator that keeps its state between calls, on the calling thread. However its rows are portioned,
/// it gives the scores of one unbroken run, noise included.
/// </summary>
internal sealed class RunningStream
{
    private const int BufferedRows = 1024;

    private readonly PhysicalNetwork network;
    private readonly Pipeline pipeline;
    private readonly float[] buffer;
    private readonly Batch batch;
    private bool hasBegun;

    /// <param name="model">A trained stream.</param>
    /// <param name="refine">How many steps are taken within each of the grid's.</param>
    public RunningStream(Model model, int refine = 1)
    {
        var architecture = model.TestArchitecture;
        var frames = StretchLength.ToScore(architecture.Setup, refine);
        var stretch = architecture with { Setup = architecture.Setup.Over(frames) };
        MemoryNeed.Require(MemoryNeed.ToRun(stretch, 1, 1, refine));

        // One worker is the calling thread, and needs no disposing.
        network = PhysicalNetwork.Of(architecture, model.Weights, 1, new Workers(1), frames);
        pipeline = new Pipeline(
            network.Workers, network.Encode(), network.Play(network.Simulator([], refine)), network.ReadOut());
        buffer = new float[BufferedRows * model.Features];
        batch = new Batch(new Examples(buffer, BufferedRows, model.Features))
        {
            Random = RandomStream.For(model.Seed, "testing").Fork(0),
        };
    }

    /// <summary>Puts the device back to rest.</summary>
    public void Reset() => hasBegun = false;

    /// <summary>Plays on. It allocates nothing.</summary>
    /// <param name="rows">[row][feature], finite, and as they would stand in a data file.</param>
    /// <param name="scores">Receives [row][output]: logits, or predictions.</param>
    /// <exception cref="DivergedException">A state is no longer finite. The device is at rest again.</exception>
    public void Advance(ReadOnlySpan<float> rows, Span<float> scores)
    {
        var (stream, features, outputs) = (network.Stream!, batch.Source.Features, network.Readout.Scores.Rows);
        ArgumentOutOfRangeException.ThrowIfNotEqual(
            (long)scores.Length * features, (long)rows.Length * outputs, nameof(scores));
        for (var done = 0; rows.Length >= features;)
        {
            var count = Math.Min(BufferedRows, rows.Length / features);
            rows[..(count * features)].CopyTo(buffer);
            rows = rows[(count * features)..];
            stream.Deal([new Piece(0, 0, count)], goesOn: hasBegun);
            for (hasBegun = false; stream.Next(batch);)
            {
                pipeline.Run(batch);
                for (var frame = 0; frame < stream.Frames; frame++, done++)
                {
                    network.Readout.Scores.Read(frame * LaneArray.Lanes, 0, scores.Slice(done * outputs, outputs));
                }
            }

            hasBegun = true;
        }
    }
}
