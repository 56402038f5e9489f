using System.Globalization;

namespace Phynn;

/// <summary>Puts text from a user's file into a message: short, on one line, and with no control codes.</summary>
internal static class Quoted
{
    private const int Longest = 40;

    public static string Text(string text) => $"'{Plain(text)}'";

    public static string Plain(string text) =>
        string.Concat(text.Take(Longest).Select(letter => char.IsControl(letter) ? '?' : letter))
        + (text.Length > Longest ? "..." : "");

    /// <summary>"'a', 'b' and 30 more".</summary>
    public static string List(IEnumerable<string> names, int shown = 8)
    {
        string[] all = [.. names];
        var list = string.Join(", ", all.Take(shown).Select(Text));
        return all.Length > shown ? $"{list} and {all.Length - shown} more" : list;
    }

    /// <summary>"1 row" or "60,000 rows".</summary>
    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}
