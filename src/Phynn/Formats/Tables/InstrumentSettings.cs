using System.Text.RegularExpressions;
using Phynn.Data;
using Phynn.Formats.Recordings;

namespace Phynn.Formats.Tables;

/// <summary>
/// The settings that an instrument writes above or beside its table. Of them count the sample interval, the start, the
/// number of rows, and the names and units of the channels.
/// </summary>
internal sealed partial class InstrumentSettings
{
    private const int MostChannels = 256;
    private const string Prefixes = "fpnum kMG";
    private const string Start = "(^|\t|, ?)[#%! ]*";
    private const string Value = @"( ?[(\[](?<unit>[\w/]+)[)\]])?[\s:=,]+(CH[0-9]: ?)?"
        + @"(?<number>[-+]?[0-9]*[.,]?[0-9]+(e[-+]?[0-9]+)?)\s?(?<unit>[\p{L}/]+)?";

    private const RegexOptions Loose = RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture;

    // The cells of each line, with tabs between.
    private readonly List<string> lines = [];

    /// <summary>Whether there are more than a title would have.</summary>
    public bool AreMany => lines.Count(line => line.AsSpan().ContainsAny("\t:=,")) >= 3 || Interval is not null;

    public string? DecimalMark => Values("decimalseparator") is [("." or ",") and var mark, ..] ? mark : null;

    /// <summary>The different numbers of samples, where a setting has one for each channel.</summary>
    public string[] ChannelLengths =>
        field ??= Values("samples") is var all && all.SelectMany(text => text).All(char.IsAsciiDigit)
            ? [.. all.Distinct()]
            : [];

    private double? Length => lines.Count == 0 ? null : Find(LengthKey())?.Value;

    private (double Value, string Unit)? Step => Find(IntervalKey());

    private double? Interval =>
        (Step?.Value ?? (1 / Find(RateKey())?.Value)) is > 0 and < double.PositiveInfinity and var step
        ? step
        : null;

    private string? AxisUnit =>
        Values("horizontalunits", "horizontalunit", "xunits", "xunit", "xdimension").FirstOrDefault()
        ?? (Step is { Unit: not "" and var unit } ? unit : null);

    /// <summary>Whether a line gives the interval or the rate.</summary>
    public static bool TellsInterval(SampleRow row) =>
        Joined(row) is var line && (IntervalKey().IsMatch(line) || RateKey().IsMatch(line));

    /// <summary>Whether a cell is the name of a setting of time, whose value may stand under it.</summary>
    public static bool IsKey(string text) => IntervalKey().IsMatch($"{text}=1") || StartKey().IsMatch($"{text}=1");

    public void Add(SampleRow row) => lines.Add(Joined(row));

    public void Add(params IEnumerable<string> cells) => lines.Add(string.Join('\t', cells).Trim());

    /// <summary>The rows declared and the rows read: in the last section, if it tells its own.</summary>
    public (double? Declared, int Rows) Promise(int rows, IReadOnlyDictionary<int, InstrumentSettings> later) =>
        later.Count > 0 && later.Keys.Max() is var start && later[start].Length is { } own
            ? (own, rows - start)
            : (Length is { } each ? each * (Find(SegmentsKey())?.Value ?? 1) : null, rows);

    /// <summary>Gives a table the names, the units and the time that its own columns lack.</summary>
    /// <param name="table">The table as it was read.</param>
    /// <param name="later">The settings of later sections, by their first row.</param>
    public Table ApplyTo(Table table, IReadOnlyDictionary<int, InstrumentSettings> later)
    {
        if (!AreMany || table.Columns.Count > MostChannels)
        {
            return table;
        }

        Column[] numeric = [.. table.Columns.Where(column => table.Numbers(column) > 0)];
        double[] Top(Column column) =>
            [.. Enumerable.Range(0, Math.Min(table.Rows, 1000)).Select(row => table.Double(row, column))];
        bool IsSwept(Column column) => numeric.Length > 1 && table.Rows > 2
            && table[0, column] == table[0, numeric[0]] && table[2, column] == table[2, numeric[0]]
            && TimeColumns.IsEven(Top(column), 0.8);
        var axes = Array.FindAll(numeric, column => TimeColumns.IsNamedSo(column) || IsSwept(column));
        var counter = Array.Find(
            axes, column => Interval != 1 && ColumnRoles.CountsRows(table, column) && table[0, column] is 0 or 1);
        var areNamed = Describe([.. numeric.Except(axes)], axes.Where(axis => axis != counter), table.HasHeader);
        table = table with { HasSettings = true, Interval = Interval, HasHeader = table.HasHeader || areNamed };
        if (Interval is not { } interval || Units.IsOther(AxisUnit) || axes.Length > (counter is null ? 0 : 1)
            || table.Columns.Any(column => column.HoldsMoments))
        {
            return table;
        }

        var (times, start, from) = (new double[table.Rows], Find(StartKey())?.Value ?? 0, 0);
        for (var row = 0; row < times.Length; row++)
        {
            if (later.TryGetValue(row, out var section))
            {
                (start, from) = (section.Find(StartKey())?.Value ?? start, row);
                interval = section.Interval ?? interval;
            }

            times[row] = start + ((row - from) * interval);
        }

        Column[] standIns = [.. axes, .. table.Columns.Except(numeric).Where(TimeColumns.IsNamedSo)];
        return table.Without(standIns) with { Time = new TimeAxis("time", times) { Unit = "s" } };
    }

    private static string Joined(SampleRow row) => (row.Spaced ?? string.Join('\t', row.Texts)).TrimEnd();

    // Returns whether the channels got their names here.
    private bool Describe(Column[] channels, IEnumerable<Column> axes, bool hasHeader)
    {
        var names = Values("source", "channel", "channelname", "tracename", "");
        var units = Values("verticalunits", "verticalunit", "yunitlabel", "yunits", "yunit");
        var areNamed = !hasHeader && names.Count == channels.Length && names.Distinct().Count() == names.Count
            && names.Count > 0 && !names.Exists(Cells.IsNumber);
        for (var j = 0; j < channels.Length; j++)
        {
            if (areNamed)
            {
                channels[j].Rename(names[j]);
            }

            channels[j].Unit ??= units.Count == channels.Length ? units[j].Split(':')[^1] : null;
        }

        foreach (var axis in axes.Where(axis => !axis.IsNamed || Cells.Key(axis.Name) is "x" or "xvalue" or "time"))
        {
            axis.Unit ??= AxisUnit;
        }

        return areNamed;
    }

    // The values under the first of these keys that is there. Each channel may repeat the key.
    private List<string> Values(params string[] keys) => keys
        .Select(key => lines.Select(line => line.Contains('\t') ? line.Split('\t') : line.Split([':', ','], 2))
            .Where(cells => Cells.Key(cells[0]) == key && (key != "" || cells[0] == ""))
            .SelectMany(cells => cells.Where(cell => cell != cells[0]).Select(cell => cell.Trim()))
            .Where(cell => cell != "").ToList())
        .FirstOrDefault(values => values.Count > 0) ?? [];

    // A time in seconds or a rate in hertz. Any other unit is given as it stands.
    private (double Value, string Unit)? Find(Regex key)
    {
        if (lines.Select(line => key.Match(line)).FirstOrDefault(match => match.Success) is not { } found
            || !Cells.TryWide(found.Groups["number"].Value.Replace(',', '.'), '.', out var value))
        {
            return null;
        }

        var unit = found.Groups["unit"].Value.Replace('µ', 'u').Replace('μ', 'u');
        static bool IsBase(string text) =>
            text.ToUpperInvariant() is "S" or "SEC" or "SECOND" or "SECONDS" or "HZ" or "S/S" or "SA/S" or "SPS";
        var power = unit.Length > 1 && IsBase(unit[1..]) ? Prefixes.IndexOf(unit[0] == 'K' ? 'k' : unit[0]) : -1;
        return IsBase(unit) ? (value, "s")
            : power >= 0 ? (value * Math.Pow(1000, power - Prefixes.IndexOf(' ')), "s")
            : unit is "min" or "minutes" ? (60 * value, "s")
            : (value, Units.IsOther(unit) ? unit : "");
    }

    [GeneratedRegex(
        $"{Start}((sampl(e|ing)|time|x)?[ _]?(interval|increment)|sampl(e|ing)[ _]?(period|time)|time[ _]?step"
        + $"|delta[ _]?[xt]|[xt]incr?|dt|(signal|h)resolution){Value}",
        Loose)]
    private static partial Regex IntervalKey();

    [GeneratedRegex($"{Start}((sampl(e|ing)|scan)[ _]?(rate|frequency)|fs){Value}", Loose)]
    private static partial Regex RateKey();

    [GeneratedRegex($@"{Start}([xt]0|x?start|xorg|xorigin|xzero|hoffset){Value}(?![0-9]*[-/:.][0-9])", Loose)]
    private static partial Regex StartKey();

    [GeneratedRegex(
        $@"({Start}((record|waveform|data)[ _]?length|segment[ _]?size|(sample|point)[ _]?count|nr_pt"
        + $@"|(n|num(ber)?|no\.?|total)[ _]?(of[ _])?(data[ _]?)?(points|samples|rows|readings))"
        + $@"|^[#%! ]*((data[ _]?)?points|samples|count))([\s:=,]+analog)?{Value}(?![0-9]*[-/:.][0-9])",
        Loose)]
    private static partial Regex LengthKey();

    // The count of segments multiplies only the size of one.
    [GeneratedRegex($@"{Start}segments{Value}(?=[\s,]+segment[ _]?size)", Loose)]
    private static partial Regex SegmentsKey();
}
