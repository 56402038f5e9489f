using System.Globalization;

namespace Phynn.Reports;

/// <summary>Numbers as print sets them: a decimal point, a true minus sign, and no negative zero.</summary>
internal static class Digits
{
    /// <summary>A number in a .NET format, such as "F3". One that is not finite is a dash.</summary>
    public static string Of(double value, string format = "G6")
    {
        if (!double.IsFinite(value))
        {
            return "–";
        }

        var digits = Math.Abs(value).ToString(format, CultureInfo.InvariantCulture)
            .Replace("E-0", "E-").Replace("E+0", "E+").Replace("E-", "e−").Replace("E+", "e");
        return value < 0 && digits.Trim('0', '.').Length > 0 ? "−" + digits : digits;
    }

    /// <summary>"1 step" or "3,136 steps".</summary>
    public static string Count(int count, string noun) => $"{Of(count, "N0")} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>The power of ten, a multiple of three, that brings a magnitude between 1 and 1000.</summary>
    public static int Thousands(double magnitude) =>
        magnitude > 0 ? 3 * (int)Math.Floor((Math.Log10(magnitude) + 1e-9) / 3) : 0;

    /// <summary>A unit with the SI prefix for this power of ten, or null if it takes none.</summary>
    public static string? Prefixed(string? unit, int exponent) => (unit, exponent) switch
    {
        (not ("s" or "Hz" or "m" or "A" or "V" or "W" or "J" or "N" or "F" or "T"), _) => null,
        (_, 0) => unit,
        (not "Hz", >= -15 and < 0) => "fpnµm"[(exponent + 15) / 3] + unit,
        (not "s", > 0 and <= 12) => "kMGT"[(exponent - 3) / 3] + unit,
        _ => null,
    };

    /// <summary>Such as "4.694 µs".</summary>
    public static string WithUnit(double value, string? unit, string format = "G4")
    {
        var exponent = Thousands(Math.Abs(value));
        return Prefixed(unit, exponent) is { } prefixed
            ? $"{Of(value / Math.Pow(10, exponent), format)} {prefixed}"
            : $"{Of(value, format)} {unit}".TrimEnd();
    }
}
