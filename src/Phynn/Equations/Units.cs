using System.Globalization;

namespace Phynn.Equations;

/// <summary>Writes numbers and their units for messages and listings.</summary>
internal static class Units
{
    // What six digits round to 1.
    private const double AlmostOne = 0.9999995;

    private static readonly string[] Times = ["s", "ms", "us", "ns", "ps"];
    private static readonly string[] Prefixes = ["G", "M", "k", "", "m", "u", "n", "p", "f"];

    /// <summary>"a time", "a rate", "a plain number" or "in V/m".</summary>
    public static string Describe(Powers powers) => powers.OfTimeAlone switch
    {
        0 => "a plain number",
        1 => "a time",
        -1 => "a rate",
        _ => $"in {UnitNames.Write(powers)}",
    };

    /// <summary>A number for a message or a listing.</summary>
    public static string Format(double value) =>
        value.ToString("G6", CultureInfo.InvariantCulture)
            .Replace("E+0", "e", StringComparison.Ordinal)
            .Replace("E+", "e", StringComparison.Ordinal)
            .Replace("E-0", "e-", StringComparison.Ordinal)
            .Replace('E', 'e');

    /// <summary>A value with its unit, if it has one. A unit of one name gets the prefix that suits.</summary>
    public static string Format(double value, string? unit) => unit switch
    {
        null => Format(value),
        "s" => FormatTime(value, hasUnits: true),
        "1/s" => FormatRate(value),
        _ when unit != "kg" && unit.All(char.IsLetter) && Math.Abs(value) is >= 1e-15 and < 1e12 =>
            WithPrefix(value, unit),
        _ => $"{Format(value)} {unit}",
    };

    /// <summary>A time in the unit that suits it, such as "15.9 us".</summary>
    public static string FormatTime(double time, bool hasUnits)
    {
        if (!hasUnits)
        {
            return Format(time);
        }

        var name = Times.FirstOrDefault(unit => time == 0 || Math.Abs(time) >= AlmostOne * Scale(unit), "fs");
        return $"{Format(time / Scale(name))} {name}";
    }

    private static double Scale(string unit) => UnitNames.Find(unit)!.Scale;

    private static string WithPrefix(double value, string unit)
    {
        var name = Prefixes.Select(prefix => prefix + unit).First(name => Math.Abs(value) >= AlmostOne * Scale(name));
        return $"{Format(value / Scale(name))} {name}";
    }

    private static string FormatRate(double rate)
    {
        var name = Times.LastOrDefault(unit => Math.Abs(rate) * Scale(unit) >= AlmostOne, "s");
        return $"{Format(rate * Scale(name))}/{name}";
    }
}
