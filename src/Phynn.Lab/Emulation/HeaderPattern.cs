using System.Globalization;

namespace Phynn.Lab.Emulation;

/// <summary>
/// A header as manuals write it, such as "[SOURce#]:VOLTage[:AMPLitude]?". The capitals are a keyword's short form,
/// brackets mark what may be left out, and # is a channel's number, which is 1 if left out.
/// </summary>
internal sealed class HeaderPattern(string pattern)
{
    private const int LongestSuffix = 4;

    private readonly bool isQuery = pattern.EndsWith('?');
    private readonly string[] keywords = pattern.TrimEnd('?').Replace("[:", ":[", StringComparison.Ordinal).Split(':');

    /// <summary>
    /// The channel that a word such as "chan2" names, or null if it is not this keyword in its short or long form.
    /// </summary>
    public static int? Keyword(string keyword, string word)
    {
        var full = keyword.AsSpan().Trim("[]#");
        var name = keyword.Contains('#') ? word.AsSpan().TrimEnd("0123456789") : word;
        var suffix = word.AsSpan(name.Length);
        var matches = name.Equals(full, StringComparison.OrdinalIgnoreCase)
            || name.Equals(ShortForm(keyword), StringComparison.OrdinalIgnoreCase);
        return !matches || suffix.Length > LongestSuffix ? null
            : suffix.IsEmpty ? 1
            : int.Parse(suffix, CultureInfo.InvariantCulture);
    }

    public static ReadOnlySpan<char> ShortForm(string keyword)
    {
        var full = keyword.AsSpan().Trim("[]#");
        return full.IndexOfAnyInRange('a', 'z') is var lower and >= 0 ? full[..lower] : full;
    }

    /// <summary>The channel that a header names, or null if it does not match.</summary>
    public int? Match(string[] words, bool query) => query == isQuery ? Match(keywords, words) : null;

    /// <summary>The header as an instrument repeats it before an answer.</summary>
    public string LongForm(int channel) =>
        string.Concat(keywords.Select(keyword => $":{keyword.Trim('[', ']')}"))
            .Replace("#", $"{channel}", StringComparison.Ordinal)
            .ToUpperInvariant();

    private static int? Match(ReadOnlySpan<string> keywords, ReadOnlySpan<string> words)
    {
        if (keywords.IsEmpty)
        {
            return words.IsEmpty ? 1 : null;
        }

        if (!words.IsEmpty
            && Keyword(keywords[0], words[0]) is { } here
            && Match(keywords[1..], words[1..]) is { } later)
        {
            return here == 1 ? later : here;
        }

        return keywords[0].StartsWith('[') ? Match(keywords[1..], words) : null;
    }
}
