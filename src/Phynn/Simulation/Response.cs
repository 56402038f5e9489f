using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;

namespace Phynn.Simulation;

/// <summary>Every state of a simulated system, for one input waveform.</summary>
internal sealed class Response
{
    private readonly Channels channels;
    private readonly Workspace workspace;

    private Response(Channels channels, Workspace workspace)
    {
        this.channels = channels;
        this.workspace = workspace;
    }

    /// <param name="setup">The system on its grid.</param>
    /// <param name="drive">m(t)·x: <see cref="Setup.MaskRows"/> values.</param>
    /// <param name="controls">A value for each step. Those left out hold their starting values.</param>
    /// <param name="parameters">Likewise.</param>
    /// <param name="seed">Fixes the noise, and the random parts of starting values.</param>
    /// <param name="refine">How many steps to take within each of the grid's.</param>
    /// <param name="width">Left out, the machine's own.</param>
    public static Response Of(
        Setup setup,
        float[] drive,
        IReadOnlyDictionary<string, float[]>? controls = null,
        IReadOnlyDictionary<string, float[]>? parameters = null,
        long seed = 0,
        int refine = 1,
        VectorWidth? width = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(drive.Length, setup.MaskRows);
        using var workers = new Workers(1, width);
        var workspace = new Workspace(1, workers);
        var channels = Channels.Of(setup);
        var waveforms = new Waveforms(channels, workspace) { Examples = 1, Random = RandomStream.For(seed, "noise") };
        waveforms.Set(controls, parameters, seed);
        waveforms.Drive.Write(0, 0, setup.CollapseDrive(drive, 1));

        var simulator = new Simulator(channels, workspace, setup.System.States.Select(state => state.Name), refine);
        simulator.Run(waveforms);
        return new Response(channels, workspace);
    }

    /// <summary>[instant][element], from t = <paramref name="fromStep"/>·dt to the end.</summary>
    public float[] State(string name, int fromStep) =>
        Read(channels.Trace(channels.System.StateNamed(name)), fromStep);

    /// <summary>What the readout sees of an output, [instant][element].</summary>
    public float[] Samples(Output output) => Read(channels.Trace(output), channels.Setup.FirstSample);

    private float[] Read(Channel trace, int fromStep)
    {
        var values = new float[(channels.Grid.EndSteps - fromStep + 1) * trace.Shape.Size];
        workspace.Read(trace, 0, fromStep, values);
        return values;
    }
}
