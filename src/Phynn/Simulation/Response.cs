using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;

namespace Phynn.Simulation;

/// <summary>Every state of a simulated system, for one input waveform.</summary>
internal sealed class Response
{
    private readonly Channels channels;
    private readonly Workspace workspace;

    private Response(Channels channels, Workspace workspace, SimulationState end)
    {
        this.channels = channels;
        this.workspace = workspace;
        End = end;
    }

    public SimulationState End { get; }

    /// <param name="setup">The system on its grid.</param>
    /// <param name="drive">m(t)·x: <see cref="Setup.MaskRows"/> values.</param>
    /// <param name="controls">A value for each step. Those left out hold their starting values.</param>
    /// <param name="parameters">Likewise.</param>
    /// <param name="seed">Fixes the noise, and the random parts of starting values.</param>
    /// <param name="refine">Multiplies the setup's substeps.</param>
    /// <param name="width">Left out, the machine's own.</param>
    /// <param name="start">A state to go on from, in place of the rest and the input before t = 0.</param>
    /// <param name="firstOutput">The first instant at which outputs are wanted, if before the readout.</param>
    public static Response Of(
        Setup setup,
        float[] drive,
        IReadOnlyDictionary<string, float[]>? controls = null,
        IReadOnlyDictionary<string, float[]>? parameters = null,
        long seed = 0,
        int refine = 1,
        VectorWidth? width = null,
        SimulationState? start = null,
        int? firstOutput = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(drive.Length, setup.MaskRows);
        using var workers = new Workers(1, width);
        var workspace = new Workspace(1, workers);
        var channels = Channels.Of(setup) with { FirstOutput = firstOutput };
        var waveforms = new Waveforms(channels, workspace) { Examples = 1, Random = RandomStream.For(seed, "noise") };
        waveforms.Set(controls, parameters, seed);
        waveforms.Drive.Write(0, 0, setup.DriveToKernel(setup.CollapseDrive(drive, 1)));

        var simulator = new Simulator(channels, workspace, setup.System.States.Select(state => state.Name), refine);
        var end = simulator.NewState();
        simulator.Run(waveforms, new Leg(start, end, setup.Grid.EndSteps));
        return new Response(channels, workspace, end);
    }

    /// <summary>[instant][element], from t = <paramref name="fromStep"/>·dt to the end.</summary>
    public float[] State(string name, int fromStep) =>
        Read(channels.Trace(channels.System.StateNamed(name)), fromStep);

    /// <summary>What the readout sees of an output, [instant][element].</summary>
    public float[] Samples(Output output) => Read(channels.Trace(output), channels.Setup.FirstSample);

    /// <summary>[instant][element] of an output, from the first instant at which it was wanted.</summary>
    public float[] Output(Output output) =>
        Read(channels.Trace(output), channels.FirstOutput ?? channels.Setup.FirstSample);

    /// <summary>A state, or an output by the name of its trace, with the digits that an offset leaves it.</summary>
    public double[] Precisely(string signal, Shape shape, int fromStep) =>
        [.. Held(channels.Trace(signal, shape), fromStep)
            .Select(held => channels.Scales.OfSignal(signal).ToUser(held))];

    private float[] Read(Channel trace, int fromStep)
    {
        var values = Held(trace, fromStep);
        channels.Scales.OfSignal(trace.Name).ToUser(values);
        return values;
    }

    private float[] Held(Channel trace, int fromStep)
    {
        var values = new float[(channels.Grid.EndSteps - fromStep + 1) * trace.Shape.Size];
        workspace.Read(trace, 0, fromStep, values);
        return values;
    }
}
