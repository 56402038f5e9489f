using Phynn.Runs.Checks;

namespace Phynn;

public sealed partial class Experiment
{
    /// <summary>Lists how the experiment is understood, and tests its step and gradients. It trains nothing.</summary>
    /// <param name="options">The data, and who hears of each part.</param>
    /// <param name="cancellation">Stops between parts.</param>
    /// <exception cref="InputException">
    /// A setting or the data are wrong, a run would not fit in memory, or the output ignores the input.
    /// </exception>
    /// <exception cref="DivergedException">A state became NaN or infinite.</exception>
    public CheckResult Check(CheckOptions? options = null, CancellationToken cancellation = default)
    {
        RequireTrainable();
        return new ExperimentCheck(this, options ?? new()).Run(cancellation);
    }
}
