using System.Text.RegularExpressions;

namespace Phynn.Formats.Tables;

/// <summary>The lines of a header: names on one or more levels, and under them perhaps units and comments.</summary>
/// <param name="First">The index of the first of them among the sample's rows.</param>
/// <param name="Names">A name for each column, which may be empty.</param>
internal sealed partial record HeaderLines(int First, string[] Names)
{
    private const int MostLines = 4;

    /// <summary>The index of the line of units.</summary>
    public int? UnitsAt { get; init; }

    public string?[] ColumnUnits { get; init; } = [];

    /// <param name="rows">The sample.</param>
    /// <param name="last">The last row that looks like a heading.</param>
    /// <param name="extent">The number of cells that the data fill.</param>
    /// <param name="namesIn">A row's cells as names.</param>
    public static HeaderLines EndingAt(List<SampleRow> rows, int last, int extent, Func<SampleRow, string[]> namesIn)
    {
        var top = last;
        while (top > 0 && last - top < MostLines && rows[top - 1].Line >= rows[top].Line - 2
            && namesIn(rows[top - 1]).Length >= extent && rows[top - 1].Extent <= rows[last].Raw.Length + 1)
        {
            top--;
        }

        string[] At(int index) => [.. namesIn(rows[index]).Take(extent)];
        for (var at = top + 1; at <= last; at++)
        {
            var isLast = at == last;
            var areAll = AreUnits(At(at)) || AreLoggersUnits(At(at), At(at - 1));
            var fits = areAll ? isLast || AreComments(At(last), At(at), at == 1)
                : isLast && AreDistinct(At(at - 1)) && (!AreDistinct(At(at)) || At(at).Skip(1).Contains(""));
            if (fits && AreNames(At(at - 1)) && rows[at - 1].Line == rows[at].Line - 1)
            {
                // Origin may head each of these lines with what it is.
                var names = namesIn(rows[at - 1]);
                string? UnitIn(string cell) => areAll || Units.IsUnit(cell) ? Units.Bare(cell) : null;
                return new HeaderLines(at - 1, Cells.Key(names[0]) == "longname" ? ["", .. names[1..]] : names)
                {
                    UnitsAt = at,
                    ColumnUnits = [.. At(at).Select(UnitIn)],
                };
            }
        }

        var own = At(last);
        var isUnclear = (!AreDistinct(own.Where(name => name != "")) || own.Skip(1).Contains(""))
            && !ColumnRoles.IsTimeName(own[0]);
        for (var first = last - 1; isUnclear && first >= top && rows[first].Filled > 1; first--)
        {
            if (rows[first].Line == rows[last].Line - (last - first) && Levels(rows[first..(last + 1)]) is var joined
                && AreDistinct(joined.Take(extent)))
            {
                return new HeaderLines(first, joined);
            }
        }

        return new(last, namesIn(rows[last])) { ColumnUnits = own.All(Units.IsUnit) && extent > 1 ? own : [] };
    }

    /// <summary>Joins the levels of each name. A group's name may stand over its first column only.</summary>
    public static string[] Levels(List<SampleRow> levels)
    {
        var lowest = levels[^1].Texts;
        string Part(SampleRow level, int j) => level.Texts.ElementAtOrDefault(j) is { Length: > 0 } text
            ? (text.StartsWith("Unnamed: ", StringComparison.Ordinal) ? "" : text)
            : j > 0 && lowest[j] != "" ? level.Texts.Take(j).LastOrDefault(above => above != "") ?? ""
            : "";
        return [.. lowest.Select(
            (_, j) => string.Join(' ', levels.Select(level => Part(level, j)).Where(part => part != "")))];
    }

    /// <summary>
    /// A line that spaces part, cut into so many names if some way does that: names may be in braces, be aligned with
    /// wider gaps between them, or end in a unit. Null otherwise.
    /// </summary>
    public static string[]? Respaced(string line, int count)
    {
        line = Lead().Replace(line, "", 1).Trim();
        string[][] ways =
        [
            [.. Braced().Matches(line).Select(name => name.Value is ['{', .. var inner, '}'] ? inner : name.Value)],
            WideGap().Split(line),
            GapBeforeName().Split(line),
        ];
        return Array.Find(ways, names => names.Length == count);
    }

    /// <summary>Whether a line is a setting: its key ends in a colon, or it gives the sample interval.</summary>
    public static bool IsSetting(SampleRow row) => InstrumentSettings.TellsInterval(row)
        || (row.Texts.Take(3).Any(text => text.EndsWith(':')) && !row.Texts[^1].EndsWith(':'));

    public static bool AreDistinct(IEnumerable<string> names) =>
        names.CountBy(name => name).All(name => name.Value == 1);

    /// <summary>A logger's units are free text, but start with those of its time stamp or its record number.</summary>
    public static bool AreLoggersUnits(string[] cells, string[] above) =>
        (cells[0], Cells.Key(above[0])) is ("TS", "timestamp" or "tmstamp") or ("RN", "record" or "recnbr");

    /// <summary>
    /// An oscilloscope's "Second,Volt" where it adjoins settings, and not names. Those are then on the line that starts
    /// with "Source", wherever that is. Null for any other heading.
    /// </summary>
    public static HeaderLines? AmongSettings(List<SampleRow> rows, int extent)
    {
        bool Starts(SampleRow row, string key) => extent > 1 && row.Extent == extent && Cells.Key(row.Texts[0]) == key;
        var at = rows.FindLastIndex(
            row => Starts(row, "second") && row.Texts[1..extent].All(text => text == "Value" || Units.IsUnit(text)));
        var source = rows.FindLastIndex(row => Starts(row, "source"));
        var around = rows.Where((_, i) => i >= at - 1 && i != at && i != source).ToList();
        if (at < 0 || around.Count == 0
            || !around.TrueForAll(row => IsSetting(row) || ScopeKey().IsMatch(row.Texts[0])))
        {
            return null;
        }

        var units = rows[at].Texts[..extent];
        return new(at, source < 0 ? units : rows[source].Texts[..extent])
        {
            UnitsAt = source < 0 ? null : at,
            ColumnUnits = Array.ConvertAll(units, Units.Bare),
        };
    }

    private static bool AreUnits(string[] cells) => (cells[0] != "Time" && Units.IsTime(cells[0]) && cells.Length > 1)
        || (2 * cells.Count(Units.IsUnit) > cells.Count(cell => cell != "")
            && (cells[0] == "" || Units.IsUnit(cells[0]) || cells.Length > 2)
            && !cells[0].EndsWith("Units", StringComparison.Ordinal))
        || (cells[0] == "Units" && cells.Length > 2);

    private static bool AreComments(string[] cells, string[] units, bool isAtTop) => !ColumnRoles.IsTimeName(cells[0])
        && Cells.Key(units[0]) != "unit" && (isAtTop || cells.Contains("") || !AreDistinct(cells));

    // Not the last of the settings, such as "Horizontal Scale,0.00002".
    private static bool AreNames(string[] cells) => !cells.Skip(1).Contains("") && !cells[0].EndsWith(':')
        && (Cells.Key(cells[0]) is "source" or "channel" or "x" || ColumnRoles.IsTimeName(cells[0])
            || !cells.Skip(1).All(cell => Setting().IsMatch(cell)));

    [GeneratedRegex(@"^[-+]?[0-9]|:.*[0-9]$|[0-9]{4}")]
    private static partial Regex Setting();

    [GeneratedRegex(@"^(?i:vertical|horizontal|record|model|serial|software|firmware|probe|trigger)\b")]
    private static partial Regex ScopeKey();

    [GeneratedRegex(@"^\s*[#%!]*\s*((?i:columns|units|fields|names):)?")]
    private static partial Regex Lead();

    [GeneratedRegex(@"\{[^{}]*\}|""[^""]*""|\S+")]
    private static partial Regex Braced();

    [GeneratedRegex(@"\s{2,}|\t")]
    private static partial Regex WideGap();

    [GeneratedRegex(@"(?<![@,\s])\s+(?![(\[@\s])")]
    private static partial Regex GapBeforeName();
}
