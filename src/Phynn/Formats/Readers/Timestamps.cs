using System.Globalization;
using Phynn.Data;

namespace Phynn.Formats.Readers;

/// <summary>Dates as a <see cref="TimeAxis"/> holds them: seconds since 1970.</summary>
internal static class Timestamps
{
    private const int Day = 86_400;

    public static double Seconds(DateTime date) => (date - DateTime.UnixEpoch).TotalSeconds;

    /// <summary>Reads a date whose year comes first, with or without a time and a zone.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double seconds)
    {
        var date = DateTime.UnixEpoch;
        var isDate = text is [_, _, _, _, '-' or '/', ..] && char.IsAsciiDigit(text[2])
            && DateTime.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal, out date);
        seconds = Seconds(date);
        return isDate;
    }

    public static TimeAxis Axis(string name, double[] seconds) => new(name, seconds)
    {
        DateFormat = Array.TrueForAll(seconds, time => time % Day == 0) ? "yyyy-MM-dd"
            : Array.TrueForAll(seconds, double.IsInteger) ? "yyyy-MM-dd HH:mm:ss"
            : "yyyy-MM-dd HH:mm:ss.FFFFFF",
    };
}
