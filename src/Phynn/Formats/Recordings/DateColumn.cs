using Phynn.Formats.Tables;

namespace Phynn.Formats.Recordings;

/// <summary>A column of dates or of times of day, as seconds. A cell that is neither is NaN.</summary>
/// <param name="Seconds">Since 1970, or since midnight.</param>
/// <param name="HasDays">Whether the cells hold dates.</param>
internal sealed record DateColumn(double[] Seconds, bool HasDays)
{
    /// <summary>What to tell the user, if the order of day and month is not certain.</summary>
    public string? Doubt { get; private init; }

    /// <summary>Whether the rows run forwards in one order of day and month, and backwards in the other.</summary>
    public bool IsUndecided { get; private init; }

    /// <summary>Null unless most cells are dates or times.</summary>
    public static DateColumn? Of(Table table, Column column)
    {
        if (!column.HoldsMoments)
        {
            return null;
        }

        if (column.HasTooManyMoments)
        {
            throw new InputException(
                $"{table.Place}: {column} has over 4 million different dates, which is the limit. "
                + "Write the time as a number, or leave the column out with data.ignore.");
        }

        var known = column.Words.Select(word => Moment.Parse(word)).ToArray();
        Moment? At(int row) => column.MomentIn(table[row, column], known);
        var (count, open) = (0, DateOrders.None);
        for (var row = 0; row < table.Rows; row++)
        {
            if (At(row) is { } moment)
            {
                (count, open) = (count + 1, open | moment.Orders);
            }
        }

        if (2 * count <= table.Rows)
        {
            return null;
        }

        double[] In(DateOrders order) =>
            [.. Enumerable.Range(0, table.Rows).Select(row => At(row)?.Seconds(order) ?? double.NaN)];
        if (open is DateOrders.None or DateOrders.YearFirst or DateOrders.DayFirst)
        {
            return new DateColumn(In(open), open != DateOrders.None);
        }

        DateOrders[] orders = [DateOrders.DayFirst, DateOrders.MonthFirst, DateOrders.YearFirst];
        return Likeliest([.. orders.Where(order => open.HasFlag(order)).Select(order => (order, In(order)))], column);
    }

    /// <summary>The shortest way to print these dates in full.</summary>
    public static string Format(double[] seconds) =>
        Array.Exists(seconds, time => Math.Abs(time - Math.Round(time)) > 0) ? "yyyy-MM-dd HH:mm:ss.FFFFFF"
        : Array.Exists(seconds, time => Math.Abs(time % Moment.Day) > 0) ? "yyyy-MM-dd HH:mm:ss"
        : Array.Exists(seconds, time => IsDay(time) && DateTime.UnixEpoch.AddSeconds(time).Day > 1) ? "yyyy-MM-dd"
        : "yyyy-MM";

    // From the year 1 to 9999.
    private static bool IsDay(double seconds) => seconds is > -6.2e10 and < 2.5e11;

    // Of the orders in which most dates exist, the one whose steps are most alike.
    private static DateColumn Likeliest((DateOrders Order, double[] Seconds)[] readings, Column column)
    {
        var fewestFaults = readings.Min(reading => reading.Seconds.Count(double.IsNaN));
        var possible = readings.Where(reading => reading.Seconds.Count(double.IsNaN) == fewestFaults)
            .Select(reading => (reading.Order, reading.Seconds, Steps: Steps(reading.Seconds)))
            .OrderBy(reading => Math.Min(reading.Steps.Count(step => step < 0), reading.Steps.Count(step => step > 0)))
            .ThenBy(reading => Sampling.Strays(reading.Steps))
            .ThenBy(reading => Math.Abs(reading.Steps.Sum()))
            .ToList();
        var best = possible[0];
        var rivals = possible.FindAll(other => !other.Seconds.SequenceEqual(best.Seconds));
        var order = best.Order switch
        {
            DateOrders.DayFirst => "day, month, year",
            DateOrders.MonthFirst => "month, day, year",
            _ => "year, month, day",
        };
        return new DateColumn(best.Seconds, true)
        {
            Doubt = rivals.Count == 0 ? null : $"dates such as {Quoted.Text(column.Words[0])} in {column} can be read "
                + $"in more than one way, and were taken as {order}. Write them as 2024-12-31 to settle it.",
            IsUndecided = rivals.Exists(other => best.Steps.Length > 0
                && other.Steps.Zip(best.Steps).All(pair => pair.First * pair.Second < 0)),
        };
    }

    private static double[] Steps(double[] seconds) =>
        [.. seconds.Skip(1).Zip(seconds, (next, time) => next - time).Where(step => Math.Abs(step) > 0)
            .Take(Sampling.MostSteps)];
}
