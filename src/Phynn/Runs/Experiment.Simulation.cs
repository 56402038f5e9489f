using Phynn.Runs;

namespace Phynn;

public sealed partial class Experiment
{
    /// <summary>Runs the system on one input waveform, or on from a state, as <c>phynn simulate</c> does.</summary>
    /// <param name="options">The input or the state, and any controls.</param>
    /// <exception cref="InputException">The experiment is wrong, or the options do not fit it.</exception>
    /// <exception cref="RunException">A state became NaN or infinite.</exception>
    public SimulationResult Simulate(SimulationOptions options)
    {
        (var setup, options) = SimulatedFrames.Of(Setup, null, Training.Seed, options);
        return new SimulationRun(this, setup, null, Training.Seed, Settings.Origin).Run(options);
    }
}
