using Phynn.Equations;
using Phynn.Numerics;

namespace Phynn.Simulation;

/// <summary>What the numerical checks of a system run on.</summary>
internal static class Probe
{
    /// <summary>The setup without its noise, and with an ideal detector.</summary>
    public static Setup Quiet(Setup setup)
    {
        var (system, graph) = (setup.System, setup.System.Graph);
        var changes = graph.Rewrite(
            [.. system.States.Select(state => state.Change)], leaf => leaf.Symbol is NoiseSymbol ? graph.Zero : null);
        var states = system.States.Zip(changes, (state, change) => state with { Change = change });
        return setup with { System = system with { States = [.. states] }, Detector = new Detector() };
    }

    /// <summary>Random held values of m(t)·x, such as a new mask gives.</summary>
    public static float[] Drive(Setup setup, long seed, double spread)
    {
        var random = RandomStream.For(seed, "probe");
        return [.. Enumerable.Range(0, setup.DriveRows).Select(row => (float)(spread * random.Normal(row)))];
    }
}
