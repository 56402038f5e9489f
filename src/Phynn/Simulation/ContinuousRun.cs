using System.Runtime.CompilerServices;
using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;

namespace Phynn.Simulation;

/// <summary>One trajectory that is never reset, as on a bench. Its controls and its first output are numbers.</summary>
internal sealed class ContinuousRun
{
    private const int Lanes = LaneArray.Lanes;
    private const int LeastChunk = 2048;

    private readonly Channels channels;
    private readonly Kernel kernel;
    private readonly Location[] controls;
    private readonly Location output;
    private readonly (Location Trace, int RowLength)[] delayed;
    private readonly RandomStream random;
    private long chunks;

    public ContinuousRun(DynamicalSystem system, double step, long seed)
    {
        if (system.Leaves.Any(leaf => leaf.Symbol is TimeSymbol))
        {
            throw new ArgumentException(
                "A continuous run has no t = 0, so its equations cannot read t.", nameof(system));
        }

        system = system with { Inputs = [] };
        var chunk = Math.Max(LeastChunk, 2 * Channels.Of(new Setup(system, new TimeGrid(step, 0, 1, 1))).Past);
        channels =
            Channels.Of(new Setup(system, new TimeGrid(step, 0, chunk, chunk))) with { NoiseKind = Kind.CommonNoise };
        random = RandomStream.For(seed, "noise");

        using var workers = new Workers(1);
        var workspace = new Workspace(1, workers);
        new Waveforms(channels, workspace).Set(null, null, seed);
        var pass = new ForwardPass(channels, ForwardPass.StatesRead(system.Outputs)) { Noisy = true };
        new Kernel(pass.Rest(), workspace).Run(0, 0);
        kernel = new Kernel([.. pass.Steps(0, chunk), ForwardPass.Outputs(channels, 0, chunk)], workspace);

        controls = [.. system.Controls.Select(control => workspace[channels.Value(control)])];
        output = workspace[channels.Trace(system.Outputs[0])];
        delayed = [.. system.States.Where(state => system.Delayed.Any(past => past.Name == state.Name))
            .Select(state => (workspace[channels.Trace(state)], state.Shape.Size * Lanes))];
    }

    /// <param name="waveforms">Each control, in the system's order, with a value for each step.</param>
    /// <param name="samples">Receives the first output at the end of each step.</param>
    [MethodImpl(Simd.Hot)]
    public void Run(IReadOnlyList<ReadOnlyMemory<float>> waveforms, Span<float> samples)
    {
        var past = channels.Past;
        for (var start = 0; start < samples.Length; start += channels.Grid.EndSteps)
        {
            var steps = Math.Min(channels.Grid.EndSteps, samples.Length - start);
            for (var i = 0; i < controls.Length; i++)
            {
                waveforms[i].Span.Slice(start, steps).CopyTo(controls[i].Span());
            }

            kernel.Run(0, 0, random.Fork(chunks++), steps);
            var rows = output.Span()[((past + 1) * Lanes)..];
            for (var k = 0; k < steps; k++)
            {
                samples[start + k] = rows[k * Lanes];
            }

            // The end of this chunk becomes the past of the next.
            foreach (var (trace, rowLength) in delayed)
            {
                trace.Span().Slice(steps * rowLength, (past + 1) * rowLength).CopyTo(trace.Span());
            }
        }
    }
}
