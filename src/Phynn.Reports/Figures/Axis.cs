namespace Phynn.Reports;

/// <summary>What a direction of a figure measures.</summary>
/// <param name="Title">The quantity.</param>
/// <param name="Unit">Shown in brackets. A simple one, such as "s" or "V", gets the prefix that suits.</param>
internal sealed record Axis(Label Title, string? Unit = null)
{
    /// <summary>Values that are not positive are left out of a logarithmic axis.</summary>
    public bool Log { get; init; }

    /// <summary>Left out, the data decide.</summary>
    public double? Min { get; init; }

    public double? Max { get; init; }

    /// <summary>Whether ticks fall on whole numbers only, as for epochs.</summary>
    public bool Whole { get; init; }

    /// <summary>Names for the positions 0, 1, 2 and so on. On a vertical axis the first is at the top.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    /// <summary>Whether a value has a place on this axis. The limit keeps differences from overflowing.</summary>
    public bool Shows(double value) => Math.Abs(value) < 1e150 && (!Log || value > 1e-150);
}

/// <summary>The least and the greatest of the values that an axis must show.</summary>
internal sealed class Extent(Axis axis)
{
    public Axis Axis => axis;

    public double Least { get; private set; } = double.PositiveInfinity;

    public double Most { get; private set; } = double.NegativeInfinity;

    public void Include(double[] values)
    {
        foreach (var value in values)
        {
            Include(value);
        }
    }

    public void Include(double value)
    {
        if (axis.Shows(value))
        {
            Least = Math.Min(Least, value);
            Most = Math.Max(Most, value);
        }
    }
}
