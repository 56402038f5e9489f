using System.Text.RegularExpressions;
using Phynn.Data;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Recordings;

/// <summary>What may be a table's time, and the columns that it is made of. A row that has none is NaN.</summary>
internal sealed record TimeCandidate(TimeAxis Axis, params Column[] Sources)
{
    /// <summary>Whether only its values speak for it.</summary>
    public bool IsGuess { get; init; }

    /// <summary>Whether it only says when a meter took each reading, perhaps of a sweep.</summary>
    public bool IsStamp { get; init; }

    public DateColumn? Dates { get; init; }

    /// <summary>Whether it counts days or longer, by which separate trials may be listed too.</summary>
    public bool CountsDays => Axis.DateFormat is { } format
        ? !format.Contains('H')
        : Cells.Key(Axis.Unit ?? Axis.Name).TrimEnd('s') is "year" or "yr" or "jahr" or "month" or "week" or "day"
            or "date" or "datum";
}

/// <summary>Offers the columns that may be time, the likeliest first. Their order is for the caller to judge.</summary>
internal sealed partial class TimeColumns(Table table, IReadOnlyList<Column> free)
{
    private const int FewestToGuess = 10;
    private const int SpreadsheetDayOf1970 = 25_569;

    /// <summary>Whether a column is named like time, or has the unit of one, and has no other unit.</summary>
    public static bool IsNamedSo(Column column) => column.IsNamed && !column.HasText && !Units.IsOther(column.Unit)
        && (ColumnRoles.IsTimeName(column.Name) || TimeName().IsMatch(Units.Split(column.Name).Stem)
            || (Units.IsTime(column.Unit) && (column.Index == 0 || EndsInTime().IsMatch(column.Name))));

    /// <summary>If the rows are <paramref name="wanted"/> as a series, any even first column will do.</summary>
    public IEnumerable<TimeCandidate> Candidates(bool wanted)
    {
        if (table.Time is { } given)
        {
            yield return new TimeCandidate(given);
            yield break;
        }

        if (Calendar() is { } calendar)
        {
            yield return calendar;
        }

        // A count of steps or of samples is second best.
        foreach (var column in free.Where(IsNamedSo).OrderBy(column => Cells.Key(column.Name) == "step"))
        {
            var values = table.Doubles(column);
            if (column.Name != "T" || column.Unit is not null || wanted || values[0] == 0)
            {
                yield return new TimeCandidate(Axis(column, values), column);
            }
        }

        if (MeterBuffer.Clock(table) is { } clock && free.Contains(clock))
        {
            yield return new TimeCandidate(Axis(clock, table.Doubles(clock)), clock) { IsGuess = true, IsStamp = true };
        }

        foreach (var column in table.Columns.Take(2).Intersect(free).Where(column => !column.HasText))
        {
            var isFirst = column == table.Columns[0];
            if (!isFirst && HasName(column))
            {
                continue;
            }

            var values = table.Doubles(column);
            if ((isFirst && wanted && table.Series is null && IsEven(values, 1)) || LooksLikeTime(column, values))
            {
                yield return new TimeCandidate(Axis(column, values), column) { IsGuess = true };
            }
        }
    }

    /// <summary>Whether at least this share of the steps are one and the same rise.</summary>
    public static bool IsEven(double[] values, double share)
    {
        double[] steps = [.. values.Skip(1).Zip(values, (next, value) => next - value).Take(Sampling.MostSteps)];
        var usual = Sampling.Usual(steps);
        return usual > 0 && steps.Count(step => Math.Abs(step - usual) < usual / 4) >= share * steps.Length;
    }

    private static TimeAxis Axis(Column column, double[] values)
    {
        // An oscilloscope may head its time "Source" or "in s", and leave the rest to the unit.
        var (stem, unit) = (Units.Split(column.Name).Stem, column.Unit);
        var isOddlyNamed = Units.IsTime(unit) && (stem is "" or "Source" or "X" || !column.IsNamed);
        return new TimeAxis(isOddlyNamed ? "time" : column.Name, values)
        {
            Unit = Cells.Key(unit ?? stem) switch
            {
                "second" or "seconds" => "s",
                "millis" => "ms",
                "micros" => "µs",
                _ => unit is "S" or "Time" ? "s" : unit,
            },
        };
    }

    private bool LooksLikeTime(Column column, double[] values)
    {
        if (values.Length < FewestToGuess || table.Series is not null || Units.IsOther(column.Unit))
        {
            return false;
        }

        // Under a name that is not known, a sweep is likelier than time. "x" may be either.
        var (first, step) = (values[0], values[1] - values[0]);
        if (HasName(column))
        {
            return table.Interval is { } interval && first <= 0 && Sampling.IsUsual(step, interval)
                && IsEven(values, 1) && Signals(column);
        }

        var rising = step > 0 || first < 1600 ? values : [.. values.Reverse()];
        if (Units.IsTime(column.Unit) || (IsUnixTime(rising) && IsEven(rising, 0.5)))
        {
            return true;
        }

        // Whole numbers that count from 0 or 1 are an id, and wavelengths or frequencies start far from zero.
        var isYears = rising[0] >= 1600 && rising[^1] <= 2100 && rising[^1] >= 1950 && Math.Abs(step) <= 1;
        var startsAtZero = step > 0 && step != 1 && first <= Math.Max(step, (values[^1] - first) / 10);
        var isNoWavelength = step is > 0 and not 1 && first is (> 0 and < 1.2) or (> 1.7 and < 190);
        return (isYears && IsEven(rising, 0.8) && Signals(column))
            || (isNoWavelength && IsEven(values, 0.8) && Channels(column).Any(other => Shapes.Swings(table, other)))
            || (startsAtZero && (first == 0 ? Rises(values) : IsEven(values, 0.8)) && (step < 1e-4 || Signals(column)));
    }

    // pandas numbers the columns that have no name.
    private static bool HasName(Column column) => column.IsNamed && column.Name != "0";

    private static bool Rises(double[] values) =>
        values.Skip(1).Zip(values).All(pair => pair.First > pair.Second || pair.First == 0);

    // From 1990 to 2040 in seconds or in their thousandths, and too narrow for a sweep of gigahertz.
    private static bool IsUnixTime(double[] values) => Array.Exists(
        [1, 1e3, 1e6, 1e9],
        unit => values[0] / unit is > 6.3e8 and < 2.2e9 && (values[^1] - values[0]) / unit < 1e8
            && values[0] % (1e5 * unit) != 0 && (values[1] - values[0]) / unit <= Moment.Day);

    private IEnumerable<Column> Channels(Column time) =>
        table.Columns.Take(8).Where(column => column != time && !column.HasText);

    private bool Signals(Column time) => Channels(time).Any(column => Shapes.Fluctuates(table, column));

    // A date, or a year, a month and a day; then a time of day, or its parts; then a fraction of a second.
    private TimeCandidate? Calendar()
    {
        var moments = free.Select(column => (Column: column, Dates: DateColumn.Of(table, column)))
            .Where(found => found.Dates is not null).ToList();
        var (day, clock) = (moments.Find(found => found.Dates!.HasDays), moments.Find(found => !found.Dates!.HasDays));
        List<Column> sources = [.. new[] { day.Column, clock.Column }.OfType<Column>()];
        double[]? Part(params string[] names)
        {
            var column = free.FirstOrDefault(column => !column.HasText && names.Contains(Cells.Key(column.Name)));
            sources.AddRange(column is null ? [] : [column]);
            return column is null ? null : table.Doubles(column);
        }

        var days = day.Dates?.Seconds ?? Days(Part, sources, hasClock: clock.Dates is not null);
        if ((days ?? clock.Dates?.Seconds) is not { } seconds)
        {
            return null;
        }

        var countsOn = Array.Exists(seconds, time => time >= Moment.Day);
        void Add(double[]? part, double unit)
        {
            for (var row = 0; part is not null && row < seconds.Length; row++)
            {
                seconds[row] += unit * part[row];
            }
        }

        if (clock.Dates is not null)
        {
            Add(days is null ? Midnights(seconds) : clock.Dates.Seconds, 1);
        }
        else if (!Array.Exists(seconds, time => Math.Abs(time % Moment.Day) > 0)
            && Part("hour", "hr") is { } hours)
        {
            Add(hours, 3600);
            Add(Part("minute"), 60);
            Add(Part("second"), 1);
        }

        Add(Part("fractionalseconds", "fractionalsecond", "fraction", "fractional", "subsecond", "subseconds"), 1);
        Add(Part("ms", "msec", "millisecond", "milliseconds", "millitm"), 1e-3);
        var name = string.Join(' ', sources.Select(column => column.Name));
        return new TimeCandidate(
            days is null
                ? new TimeAxis(name, seconds) { Unit = "s", IsClock = true, CountsOn = countsOn }
                : new TimeAxis(name, seconds) { DateFormat = DateColumn.Format(seconds) },
            [.. sources])
        {
            Dates = day.Dates,
        };
    }

    // Dates as numbers: 20240305, a spreadsheet's count of days beside a clock, or a column for each part.
    private static double[]? Days(Func<string[], double[]?> part, List<Column> sources, bool hasClock)
    {
        var before = sources.Count;
        double Midnight(double date) => hasClock && date is > 20_000 and < 80_000
            ? (date - SpreadsheetDayOf1970) * Moment.Day
            : Moment.Midnight(Math.Floor(date / 10_000), Math.Floor(date / 100 % 100), date % 100);
        var days = part(["date", "yyyymmdd"])?.Select(Midnight).ToArray();
        if (days is null && part(["year", "yr"]) is { } years && part(["month", "mon", "mo"]) is { } months)
        {
            var ofMonth = part(["day", "dy"]);
            days = [.. years.Select((year, row) => Moment.Midnight(year, months[row], ofMonth?[row] ?? 1))];
        }

        if (days is not null && 10 * days.Count(double.IsNaN) <= days.Length)
        {
            return days;
        }

        sources.RemoveRange(before, sources.Count - before);
        return null;
    }

    // A time of day that falls from evening to morning has passed midnight. A duration counts its own days.
    private static double[] Midnights(double[] clock)
    {
        var passed = new double[clock.Length];
        var isDuration = Array.Exists(clock, time => time >= 2 * Moment.Day);
        for (var row = 1; row < clock.Length && !isDuration; row++)
        {
            var days = (clock[row] - clock[row - 1]) / Moment.Day;
            passed[row] = passed[row - 1] + (Math.Abs(days) is > 0.5 and < 1 ? -Math.Sign(days) * Moment.Day : 0);
        }

        return passed;
    }

    [GeneratedRegex(
        @"^((rel(ative|\.)?|abs(olute)?|elapsed|unix|epoch|sim(ulation)?|sample|system|.*::simulation)[ _]?time(stamp)?"
        + @"|time[ _]?(stamps?|tags?|step|elapsed|axis)\b.*|epoch_?s|unix|utc|tout|secs?|x_value"
        + @"|(elapsed|up[ _]?time)[ _]?([mun]?s|millis|micros)?|(millis|micros|nanos)(\(\))?|(sys)?ticks?([ _]?count)?"
        + "|years?|months?|weeks?|days?|hours?|minutes?|zeit|datum|jahr|temps|tiempo|tempo|tijd|czas|время|时间|時間)$",
        RegexOptions.IgnoreCase)]
    private static partial Regex TimeName();

    [GeneratedRegex(@"time\W*\w{0,4}\W?$", RegexOptions.IgnoreCase)]
    private static partial Regex EndsInTime();
}
