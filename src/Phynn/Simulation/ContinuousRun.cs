using System.Runtime.CompilerServices;
using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Simulation.Probing;

namespace Phynn.Simulation;

/// <summary>One trajectory that is never reset, as on a bench. Its controls and its first output are numbers.</summary>
internal sealed class ContinuousRun
{
    private const int Lanes = LaneArray.Lanes;
    private const int LeastChunk = 2048;

    // Each chunk hands the past on to the next, so it must be several times as long to make that cheap.
    private const int DelaysPerChunk = 4;

    private readonly Channels channels;
    private readonly Waveforms played;
    private readonly Simulator simulator;
    private readonly SimulationState state;
    private readonly Location[] controls;
    private readonly Location output;
    private readonly Scale scale;

    /// <param name="setup">Gives the system, its scales, and the longest step that may be integrated.</param>
    /// <param name="step">The time between the values of waveforms, and between samples.</param>
    /// <param name="seed">Of the noise.</param>
    public ContinuousRun(Setup setup, double step, long seed)
    {
        var system = setup.System with { Inputs = [] };
        var substeps = (int)Math.Ceiling((setup.Substeps * step / setup.Grid.Step) - 1e-9);
        Channels Over(int steps) => Channels.Of(
            new Setup(system, new TimeGrid(step, 0, steps, steps)) { Scales = setup.Scales, Substeps = substeps });

        // Only one lane is read, so one noise serves them all.
        channels = Over(Math.Max(LeastChunk, DelaysPerChunk * Over(1).Past)) with { NoiseKind = Kind.CommonNoise };

        // One worker is the calling thread, and needs no disposing.
        var workspace = new Workspace(1, new Workers(1));
        played = new Waveforms(channels, workspace) { Examples = 1, Random = RandomStream.For(seed, "noise") };
        played.Set(null, null, seed);
        simulator = new Simulator(channels, workspace, []);
        state = simulator.NewState();
        controls = [.. system.Controls.Select(control => workspace[channels.Value(control)])];
        output = workspace[channels.Trace(system.Outputs[0])];
        scale = setup.Scales.OfOutput(system.Outputs[0]);
    }

    /// <param name="waveforms">Each control, in the system's order, with a value for each step.</param>
    /// <param name="samples">Receives the first output at the end of each step.</param>
    [MethodImpl(Simd.Hot)]
    public void Run(IReadOnlyList<ReadOnlyMemory<float>> waveforms, Span<float> samples)
    {
        for (var start = 0; start < samples.Length; start += channels.Grid.EndSteps)
        {
            var steps = Math.Min(channels.Grid.EndSteps, samples.Length - start);
            for (var i = 0; i < controls.Length; i++)
            {
                waveforms[i].Span.Slice(start, steps).CopyTo(controls[i].Span());
            }

            simulator.Advance(played, new Leg(state.Steps > 0 ? state : null, state, steps));
            var rows = output.Span()[((channels.Past + 1) * Lanes)..];
            for (var k = 0; k < steps; k++)
            {
                samples[start + k] = rows[k * Lanes];
            }
        }

        scale.ToUser(samples);
    }
}
