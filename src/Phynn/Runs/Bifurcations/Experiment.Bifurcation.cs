using Phynn.Runs.Bifurcations;

namespace Phynn;

public sealed partial class Experiment
{
    /// <summary>
    /// Finds what the output does in the long run at each of a range of values, as <c>phynn simulate --vary</c> does.
    /// The system needs no operating point, and a value at which it diverges does not stop the others.
    /// </summary>
    /// <param name="options">What to vary.</param>
    /// <param name="cancellation">Stops it soon.</param>
    /// <exception cref="InputException">The range is wrong, or the experiment is at one of its values.</exception>
    public BifurcationDiagram Vary(BifurcationOptions options, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(options);
        return new BifurcationRun(this, options).Run(cancellation);
    }
}
