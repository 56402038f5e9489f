using Phynn.Simulation;

namespace Phynn.Cli;

/// <summary>Opens what an experiment's [device] names.</summary>
internal static class Devices
{
    /// <summary>Null for the simulator.</summary>
    public static IDevice? Open(Experiment experiment, CommandContext context, Plant? plant = null) => null;
}
