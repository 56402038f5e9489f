namespace Phynn.Data;

/// <summary>The time of each row. It is never an input or a target.</summary>
/// <param name="Name">What the file calls it.</param>
/// <param name="Values">In the file's own unit. Dates are seconds since 1970-01-01 00:00:00.</param>
internal sealed record TimeAxis(string Name, double[] Values)
{
    /// <summary>The unit, where the file gives one.</summary>
    public string? Unit { get; init; }

    /// <summary>How to print the times if they are dates, such as "yyyy-MM". Null for plain numbers.</summary>
    public string? DateFormat { get; init; }
}
