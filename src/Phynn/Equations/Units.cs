using System.Globalization;

namespace Phynn.Equations;

/// <summary>A unit's size in seconds to the power of its time dimension.</summary>
internal sealed record Unit(double Scale, double TimeDimension);

/// <summary>The units that a number may carry. Only time has a dimension.</summary>
internal static class Units
{
    public const string List = "fs, ps, ns, us, ms, s, mHz, Hz, kHz, MHz, GHz, THz, rad and deg";

    // What six digits round to 1.
    private const double AlmostOne = 0.9999995;

    private static readonly string[] Times = ["s", "ms", "us", "ns", "ps"];

    public static Unit? Find(string name) => name switch
    {
        "fs" => new(1e-15, 1),
        "ps" => new(1e-12, 1),
        "ns" => new(1e-9, 1),
        "us" or "\u00B5s" or "\u03BCs" => new(1e-6, 1),
        "ms" => new(1e-3, 1),
        "s" => new(1, 1),
        "mHz" => new(1e-3, -1),
        "Hz" => new(1, -1),
        "kHz" => new(1e3, -1),
        "MHz" => new(1e6, -1),
        "GHz" => new(1e9, -1),
        "THz" => new(1e12, -1),
        "rad" => new(1, 0),
        "deg" => new(Math.PI / 180, 0),
        _ => null,
    };

    /// <summary>"a time", "a rate", "a plain number" or "in s^2".</summary>
    public static string Describe(double dimension) => Math.Round(dimension, 6) switch
    {
        0 => "a plain number",
        1 => "a time",
        -1 => "a rate",
        var power => string.Create(CultureInfo.InvariantCulture, $"in s^{power:G4}"),
    };

    /// <summary>A number for a message or a listing.</summary>
    public static string Format(double value) =>
        value.ToString("G6", CultureInfo.InvariantCulture)
            .Replace("E+0", "e", StringComparison.Ordinal)
            .Replace("E+", "e", StringComparison.Ordinal)
            .Replace("E-0", "e-", StringComparison.Ordinal)
            .Replace('E', 'e');

    /// <summary>A value with the unit of its time dimension.</summary>
    public static string Format(double value, double dimension) => dimension switch
    {
        0 => Format(value),
        1 => FormatTime(value, hasUnits: true),
        -1 => FormatRate(value),
        _ => $"{Format(value)} s^{Format(dimension)}",
    };

    /// <summary>A time in the unit that suits it, such as "15.9 us".</summary>
    public static string FormatTime(double time, bool hasUnits)
    {
        if (!hasUnits)
        {
            return Format(time);
        }

        var name = Times.FirstOrDefault(unit => time == 0 || Math.Abs(time) >= AlmostOne * Find(unit)!.Scale, "fs");
        return $"{Format(time / Find(name)!.Scale)} {name}";
    }

    private static string FormatRate(double rate)
    {
        var name = Times.LastOrDefault(unit => Math.Abs(rate) * Find(unit)!.Scale >= AlmostOne, "s");
        return $"{Format(rate * Find(name)!.Scale)}/{name}";
    }
}
