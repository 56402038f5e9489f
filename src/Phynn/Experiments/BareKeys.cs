using System.Text;
using Phynn.Equations;

namespace Phynn.Experiments;

/// <summary>
/// Puts quotes around the keys that are names in the equations but not in TOML, such as τ and x'. It remembers where,
/// so that a message can give the column that the user sees.
/// </summary>
internal sealed class BareKeys
{
    // For each line that has any, the columns of the added quotes.
    private readonly Dictionary<int, List<int>> quotes = [];
    private readonly string original;

    public BareKeys(string text)
    {
        original = text;
        var quoted = new StringBuilder(text.Length);
        var (line, lineStart, previous, inHeader) = (1, 0, '\n', false);
        for (int start = 0, end; start < text.Length; start = end)
        {
            end = EndOfToken(start);
            var token = text.AsSpan(start..end);
            inHeader = previous == '\n' ? token is "[" : inHeader;
            var startsKey = previous is '\n' or '{' or ',' or '.' || (inHeader && previous == '[');
            if (startsKey && NeedsQuotes(token) && EndsKey(end, inHeader))
            {
                quotes.TryAdd(line, []);
                quotes[line].Add(quoted.Length - lineStart + 1);
                quoted.Append('"').Append(Letters.PlainPrimes(text[start..end])).Append('"');
                quotes[line].Add(quoted.Length - lineStart);
            }
            else
            {
                quoted.Append(token);
            }

            if (token.LastIndexOf('\n') is >= 0 and var last)
            {
                line += token.Count('\n');
                lineStart = quoted.Length - (token.Length - last - 1);
            }

            previous = token is " " or "\t" ? previous : token[^1];
        }

        Text = quoted.ToString();
    }

    /// <summary>The same file as strict TOML.</summary>
    public string Text { get; }

    /// <summary>A place in <see cref="Text"/>, as it is in the user's file.</summary>
    public Place Locate(Place place) => quotes.TryGetValue(place.Line, out var columns)
        ? place with { Column = place.Column - columns.Count(column => column < place.Column) }
        : place;

    private static bool NeedsQuotes(ReadOnlySpan<char> token) =>
        Letters.StartsName(token[0]) && (!Ascii.IsValid(token) || token[^1] == '\'');

    private bool EndsKey(int end, bool inHeader) =>
        original.AsSpan(end).TrimStart(" \t") is [var next, ..] && (next is '=' or '.' || (inHeader && next == ']'));

    // A comment, a string, a name, or else one character.
    private int EndOfToken(int start) => original[start] switch
    {
        '#' => original.IndexOf('\n', start) is >= 0 and var end ? end : original.Length,
        '"' or '\'' => EndOfString(start),
        _ => Math.Max(Letters.EndOfName(original, start), start + 1),
    };

    private int EndOfString(int start)
    {
        var quote = original[start];
        var isLong = Letters.At(original, start + 1) == quote && Letters.At(original, start + 2) == quote;
        var fence = new string(quote, isLong ? 3 : 1);
        var i = start + fence.Length;
        while (i < original.Length && string.CompareOrdinal(original, i, fence, 0, fence.Length) != 0)
        {
            i += quote == '"' && original[i] == '\\' ? 2 : 1;
        }

        // A long string may end in quotes of its own, just before its fence.
        for (i += fence.Length; isLong && Letters.At(original, i) == quote;)
        {
            i++;
        }

        return Math.Min(i, original.Length);
    }
}
