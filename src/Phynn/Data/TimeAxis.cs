using System.Globalization;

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

    /// <summary>Whether the file has these seconds as hours, minutes and seconds, without a date.</summary>
    public bool IsClock { get; init; }

    /// <summary>Whether that clock's hours go on past 24, as a stopwatch's do.</summary>
    public bool CountsOn { get; init; }

    /// <summary>The unit, which for dates is the second.</summary>
    public string? UnitOfValues => DateFormat is null ? Unit : "s";

    /// <summary>The median step within the series. Null if none has two rows.</summary>
    public double? Interval(SeriesBounds series)
    {
        const int MostSteps = 10_000;
        var steps = Enumerable.Range(0, series.Count)
            .SelectMany(index => Enumerable.Range(series.Start(index), series.Length(index) - 1)).Take(MostSteps)
            .Select(row => Values[row + 1] - Values[row]).Where(step => step > 0).Order().ToList();

        // The difference of two times has lost digits, so the rest are noise.
        return steps.Count == 0 ? null : Rounding.ToDigits(steps[steps.Count / 2], 9);
    }

    /// <summary>The time so many rows after this one, for a series that ends there.</summary>
    public double After(int row, int rows, double interval)
    {
        const double Month = 365.25 / 12 * 86_400;
        var months = Math.Round(interval / Month);
        if (DateFormat is null || months < 1 || Math.Abs((interval / Month) - months) > 0.1)
        {
            return Values[row] + (rows * interval);
        }

        // Months are of unequal length, and a series may keep to their last days.
        var date = DateTime.UnixEpoch.AddSeconds(Values[row]);
        var shift = date.AddDays(1).Day == 1 ? 1 : 0;
        return date.Year + (rows * months / 12) > 9990
            ? double.NaN
            : (date.AddDays(shift).AddMonths(rows * (int)months).AddDays(-shift) - DateTime.UnixEpoch).TotalSeconds;
    }

    /// <summary>A time as a date, as on a clock, or as a number without the last digits that a sum leaves.</summary>
    public string Show(double time)
    {
        var (earliest, latest) = (DateTime.MinValue - DateTime.UnixEpoch, DateTime.MaxValue - DateTime.UnixEpoch);
        return IsClock ? OnClock(time)
            : DateFormat is null ? time.ToString("G15", CultureInfo.InvariantCulture)
            : time >= earliest.TotalSeconds && time < latest.TotalSeconds - 1
                ? DateTime.UnixEpoch.AddTicks(10 * (long)Math.Round(time * 1e6))
                    .ToString(DateFormat, CultureInfo.InvariantCulture)
            : "";
    }

    private string OnClock(double time)
    {
        const double Hour = 3600e6;
        var microseconds = Math.Round(time * 1e6);
        var hours = Math.Floor(microseconds / Hour);
        var rest = new TimeOnly(10 * (long)Math.Clamp(microseconds - (hours * Hour), 0, Hour));
        return FormattableString.Invariant(
            $"{(CountsOn ? hours : hours - (24 * Math.Floor(hours / 24))):00}:{rest:mm:ss.FFFFFF}");
    }
}
