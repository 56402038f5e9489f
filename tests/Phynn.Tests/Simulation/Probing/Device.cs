using Phynn.Simulation;

namespace Phynn.Tests.Simulation.Probing;

/// <summary>
/// An experiment at its operating point, with the input u and the output x unless the keys say otherwise.
/// </summary>
internal static class Device
{
    /// <param name="equations">Separated by semicolons.</param>
    /// <param name="keys">Each as key=value.</param>
    public static Experiment Of(string equations, params string[] keys)
    {
        string[] usual = ["system.operating_point=true", "controls.u=0", "time.step=0.1", "time.input=10"];
        return usual.Concat(keys).Select(key => key.Split('=', 2)).Aggregate(
            Experiment.FromEquations(equations.Replace(';', '\n'), "u", "x"),
            (experiment, key) => experiment.With(key[0], key[1]));
    }

    public static string PathOf(string file) =>
        Repository.PathOf($"tests/Phynn.Tests/Simulation/Probing/Devices/{file}");

    public static Experiment Example(string name) =>
        Experiment.Load(Repository.PathOf($"examples/devices/{name}.toml"));

    public static double Rest(this Experiment experiment, string state) =>
        experiment.Setup.System.StateNamed(state).Rest[0];

    public static double NaturalDrive(this Experiment experiment) =>
        experiment.Setup.NaturalDrive(experiment.Setup.System.Inputs[0]);

    /// <summary>The readout's samples of the first output, with every digit that the kernels hold.</summary>
    public static double[] Samples(this Setup setup, float[] drive)
    {
        var output = setup.System.Outputs[0];
        return Response.Of(setup, drive).Precisely(output.State ?? output.Name, output.Value.Shape, setup.FirstSample);
    }
}
