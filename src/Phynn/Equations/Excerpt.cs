namespace Phynn.Equations;

/// <summary>Finds the words in which a user typed a term, from the spot of its function or operator.</summary>
internal static class Excerpt
{
    /// <summary>Such as "'v^6.5' (loop.toml:4:24)".</summary>
    public static string Of(Spot spot)
    {
        var (text, at) = (spot.Source.Text, Math.Min(spot.Offset, spot.Source.Text.Length - 1));
        var isPower = text[at] == '^' || text.AsSpan(at).StartsWith("**");
        var isSum = text[at] is '+' or '-' or '−';
        var isCall = Letters.StartsName(text[at]);
        var start = isCall ? at : Reach(text, at, -1, isSum ? "" : isPower ? "+-*/" : "+-");
        var end = Reach(text, text[at] == '*' && isPower ? at + 1 : at, 1, isSum ? "" : "+-*/");

        // Bars do not tell whether they open or close, so a term that is cut between two is given its whole line.
        if (text.AsSpan(start..(end + 1)).Count('|') % 2 == 1)
        {
            (start, end) = (text.LastIndexOf('\n', at) + 1, (text + '\n').IndexOf('\n', at) - 1);
        }

        return $"{Spot.Quote(text[start..(end + 1)])} ({spot.Place})";
    }

    // The last character in one direction before a looser operator, or a bracket that was opened outside.
    private static int Reach(string text, int from, int direction, string looser)
    {
        var (depth, i) = (0, from + direction);
        for (; i >= 0 && i < text.Length; i += direction)
        {
            var letter = text[i] switch { '−' => '-', '×' or '·' => '*', var other => other };
            depth += direction * (letter is '(' or '[' ? 1 : letter is ')' or ']' ? -1 : 0);
            var ends = letter is '\n' or ',' or '=' or '#' || (looser.Contains(letter) && !IsSign(text, i));
            if (depth < 0 || (depth == 0 && ends))
            {
                break;
            }
        }

        return i - direction;
    }

    // As in x^-2 and 1e-3.
    private static bool IsSign(string text, int i) => text[i] is '-' or '+' or '−' && text[..i].TrimEnd()
        is [.., '^' or '*' or '/'] or [.., >= '0' and <= '9', 'e' or 'E'];
}
