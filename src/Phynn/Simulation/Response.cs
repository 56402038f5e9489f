using Phynn.Equations;
using Phynn.Numerics;
using Phynn.Simulation.Kernels;

namespace Phynn.Simulation;

/// <summary>Every state of a simulated system, for one input waveform.</summary>
internal sealed class Response
{
    private readonly Wiring wiring;
    private readonly Workspace workspace;

    private Response(Wiring wiring, Workspace workspace)
    {
        this.wiring = wiring;
        this.workspace = workspace;
    }

    /// <param name="plant">The system on its grid.</param>
    /// <param name="drive">m(t)·x: <see cref="Plant.MaskRows"/> values.</param>
    /// <param name="controls">A value for each step. Those left out hold their starting values.</param>
    /// <param name="parameters">Likewise.</param>
    /// <param name="seed">Fixes the noise, and the random parts of starting values.</param>
    /// <param name="refine">How many steps to take within each of the grid's.</param>
    /// <param name="width">Left out, the machine's own.</param>
    public static Response Of(
        Plant plant,
        float[] drive,
        IReadOnlyDictionary<string, float[]>? controls = null,
        IReadOnlyDictionary<string, float[]>? parameters = null,
        long seed = 0,
        int refine = 1,
        VectorWidth? width = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(drive.Length, plant.MaskRows);
        using var workers = new Workers(1, width);
        var workspace = new Workspace(1, workers);
        var wiring = Wiring.Of(plant);
        var waveforms = new Waveforms(wiring, workspace) { Examples = 1, Random = RandomStream.For(seed, "noise") };
        waveforms.Set(controls, parameters, seed);
        waveforms.Drive.Write(0, 0, plant.CollapseDrive(drive, 1));

        var simulator = new Simulator(wiring, workspace, plant.System.States.Select(state => state.Name), refine);
        new Connection(simulator, wiring, workspace, waveforms).Run(CancellationToken.None);
        return new Response(wiring, workspace);
    }

    /// <summary>[instant][element], from t = <paramref name="fromStep"/>·dt to the end.</summary>
    public float[] State(string name, int fromStep) =>
        Read(wiring.Trace(wiring.System.StateNamed(name)), fromStep);

    /// <summary>What the readout sees of an output, [instant][element].</summary>
    public float[] Samples(Output output) => Read(wiring.Trace(output), wiring.Plant.FirstSample);

    private float[] Read(Channel trace, int fromStep)
    {
        var values = new float[(wiring.Grid.EndSteps - fromStep + 1) * trace.Shape.Size];
        workspace.Read(trace, 0, fromStep, values);
        return values;
    }
}
