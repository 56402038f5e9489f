namespace Phynn;

/// <summary>A run that started well could not go on, as when an instrument stops answering.</summary>
/// <param name="message">What failed and when.</param>
/// <param name="inner">The fault that revealed it, if any.</param>
public class RunException(string message, Exception? inner = null) : Exception(message, inner);

/// <summary>A state or a trained value became NaN or infinite.</summary>
/// <param name="message">Which value, and when.</param>
/// <param name="inner">The fault that revealed it, if any.</param>
public sealed class DivergedException(string message, Exception? inner = null) : RunException(message, inner)
{
    /// <summary>If the step was unstable, a count of substeps with which the failing example stays finite.</summary>
    internal int? StableSubsteps { get; init; } = (inner as DivergedException)?.StableSubsteps;

    /// <summary>Whether more substeps are the remedy.</summary>
    internal bool IsUnstableStep => StableSubsteps is not null;

    /// <summary>
    /// For a failure of the simulated device: whether its example is finite with the controls and parameters at their
    /// starting values.
    /// </summary>
    internal bool? HoldsAtStart { get; init; }

    /// <summary>The same failure, as met in training.</summary>
    internal DivergedException InTraining(int epoch, long updates)
    {
        // After the first epoch, every example has passed before.
        var moved = updates > 0 && HoldsAtStart is { } holds && (holds || epoch > 1);
        var remedy = moved ? " Training moved the values there, so bounds or lower learning rates also help." : "";
        return new DivergedException($"Epoch {epoch}, after {updates} updates: {Message}{remedy}", this);
    }
}
