namespace Phynn.Analysis.Branches;

internal enum PointKind
{
    Steady,
    Maximum,
    Minimum,

    /// <summary>A value that a map visits.</summary>
    Orbit,

    /// <summary>Where an output had got to that neither rests nor turns.</summary>
    Drifting,
}

/// <summary>What an output does in the long run, for one value of a parameter.</summary>
/// <param name="Points">Its distinct extrema, from the lowest. None if it diverges.</param>
internal sealed record Attractor(IReadOnlyList<(double Value, PointKind Kind)> Points)
{
    // Shares of the range. An orbit that never repeats has other ends in every run.
    private const double PeriodicTolerance = 0.01;
    private const double AperiodicTolerance = 0.1;
    private const double SteadyTolerance = 0.002;

    public static Attractor Divergent { get; } = new([]);

    public bool Diverged => Points.Count == 0;

    /// <summary>Whether it rests, or comes back to the same extrema.</summary>
    public bool Repeats { get; init; }

    /// <summary>Whether its ends were still moving when the run had to stop.</summary>
    public bool IsTransient { get; init; }

    /// <summary>Differences up to this are rounding, or what is left of the transient.</summary>
    public double Resolution { get; init; }

    public double Range => Points[^1].Value - Points[0].Value;

    /// <summary>Whether a run with another step has found the same.</summary>
    public bool Confirms(Attractor other)
    {
        if (Diverged || other.Diverged)
        {
            return false;
        }

        var allowed = Points is [var steady] && other.Points.Count == 1
            ? SteadyTolerance * Math.Abs(steady.Value)
            : Range * (Repeats && other.Repeats ? PeriodicTolerance : AperiodicTolerance);
        return Shift(other) <= allowed + (2 * Resolution);
    }

    /// <summary>How far its ends lie from another's.</summary>
    public double Shift(Attractor other) => Math.Max(
        Math.Abs(Points[0].Value - other.Points[0].Value), Math.Abs(Points[^1].Value - other.Points[^1].Value));
}
