using System.Text.RegularExpressions;

namespace Phynn.Formats.Tables;

/// <summary>Knows a unit when it sees one, under a column's name or within it.</summary>
internal static partial class Units
{
    private const string OfTime =
        "[fpnuµμm]?(s|sec)|(?i:(nano|micro|milli)?(seconds?|secs?)|min|minutes?|hours?|days?)|h|hr|yr";

    /// <summary>Whether a cell may stand in a line of units.</summary>
    public static bool IsUnit(string text) => IsKnown(text)
        || text is "-" or "1" or ['[', .., ']'] or ['(', .., ')']
        || Cells.Key(text) is "unit" or "units" or "sequence";

    public static bool IsTime(string? unit) => unit is "S" or "Time" || (unit is not null && Time().IsMatch(unit));

    /// <summary>Whether this is a unit, and that of something else than time.</summary>
    public static bool IsOther(string? unit) => unit is not null && !IsTime(unit) && IsKnown(unit);

    /// <summary>A cell of a line of units, without its brackets. Null if it gives none.</summary>
    public static string? Bare(string text)
    {
        var unit = text is ['[', .., ']'] or ['(', .., ')'] ? text[1..^1].Trim() : text;
        return unit is "" or "-" or "Value" ? null : unit;
    }

    /// <summary>Parts "Time (s)", "t/ms", "time_us" or "C1 in V". In "V(out)" there is no unit.</summary>
    public static (string Stem, string? Unit) Split(string name)
    {
        var at = name.AsSpan().IndexOfAny("([/_ ") < 0 ? null : Suffix().Match(name);
        return at is { Success: true } && IsKnown(at.Groups["unit"].Value)
            ? (name[..at.Index].Trim(), at.Groups["unit"].Value)
            : (name, null);
    }

    private static bool IsKnown(string text) => Time().IsMatch(text) || Other().IsMatch(text);

    [GeneratedRegex($"^({OfTime})$")]
    private static partial Regex Time();

    [GeneratedRegex(
        @"^(%|°.?|a\.u\.|arb\.?( units?)?|dB[mVc]?|deg[CF]?|rad|1/cm|cm-1|ppm|rpm|Oe|Å|bar|mbar|Torr"
        + @"|(?i:volts?|amps?|amperes?|watts?|hertz|kelvin|ohms?|counts|frequency)"
        + @"|[fpnuµμmckMGT]?(s|m|g|V|A|W|K|Hz|Pa|Ω|Ohm|eV|J|N|T|F|S)(/[\w^]+)?)$")]
    private static partial Regex Other();

    [GeneratedRegex(@"[(\[]\s*(?<unit>[^()\[\]]{1,20})[)\]]$|(/ ?|_|(^| )in )(?<unit>[^\s/_]{1,12})$")]
    private static partial Regex Suffix();
}
