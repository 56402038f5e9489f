using Phynn.Runs;

namespace Phynn;

public sealed partial class Model
{
    /// <summary>
    /// Runs the system of testing, with the trained controls and parameters, on one input waveform or on from a state.
    /// </summary>
    /// <param name="options">The input or the state, and any controls to play in place of the trained ones.</param>
    /// <exception cref="InputException">The options do not fit the system.</exception>
    /// <exception cref="RunException">A state became NaN or infinite.</exception>
    public SimulationResult Simulate(SimulationOptions options)
    {
        (var setup, options) = SimulatedFrames.Of(TestArchitecture.Setup, Weights, Seed, options);
        return new SimulationRun(Experiment, setup, Weights, Seed, Origin).Run(options);
    }
}
