namespace Phynn;

/// <summary>What <see cref="BenchCalibration.Measure"/> needs besides its experiment.</summary>
public sealed record CalibrationOptions
{
    /// <summary>
    /// The experiment file that gets the result as its <c>[device.calibration]</c>. Its other lines stay as they are.
    /// By default nothing is saved.
    /// </summary>
    public string? SaveIn { get; init; }

    /// <summary>Hears of faults, and of a bench that is too poor. By default, notices go to standard error.</summary>
    public IListener? Listener { get; init; }
}
