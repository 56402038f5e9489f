using Phynn.Simulation;

namespace Phynn.Cli;

internal static class Devices
{
    /// <summary>
    /// Opens the bench or the program that [device] describes, for the caller to dispose. Null for the simulator.
    /// </summary>
    /// <param name="experiment">Supplies [device].</param>
    /// <param name="context">Hears of clipping and of faults.</param>
    /// <param name="setup">Whose waveforms are played, if not the experiment's own.</param>
    public static IDevice? Open(Experiment experiment, CommandContext context, Setup? setup = null)
    {
        if (!experiment.HasDevice)
        {
            return null;
        }

        var device = LabDevice.Open(experiment, setup ?? experiment.Setup, context.Notice, context.Cancellation);
        context.Progress($"device: {device.Description}");
        return device;
    }
}
