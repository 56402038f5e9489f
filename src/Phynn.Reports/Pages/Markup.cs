using System.Text;

namespace Phynn.Reports;

/// <summary>The one way by which text enters a page or a figure, so that it stays text in both HTML and XML.</summary>
internal static class Markup
{
    public static StringBuilder AppendEscaped(this StringBuilder markup, string text)
    {
        for (var i = 0; i < text.Length; i++)
        {
            _ = text[i] switch
            {
                '&' => markup.Append("&amp;"),
                '<' => markup.Append("&lt;"),
                '>' => markup.Append("&gt;"),
                '"' => markup.Append("&quot;"),
                '\'' => markup.Append("&#39;"),
                _ when char.IsSurrogatePair(text, i) => markup.Append(text[i]).Append(text[++i]),
                var letter => markup.Append(IsUnprintable(letter) ? '\uFFFD' : letter),
            };
        }

        return markup;
    }

    /// <summary>Appends an element that holds only text. The tag and its attributes are trusted.</summary>
    public static StringBuilder AppendElement(this StringBuilder markup, string tag, Label text, string attributes = "")
    {
        markup.Append('<').Append(tag).Append(attributes).Append('>');
        text.AppendHtml(markup);
        return markup.Append("</").Append(tag).Append('>');
    }

    /// <summary>Lower-case letters, digits and hyphens: safe as an id, and as a file's name on any system.</summary>
    public static string Slug(string text)
    {
        const int Longest = 60;
        var slug = new StringBuilder();
        foreach (var letter in text)
        {
            if (char.IsAsciiLetterOrDigit(letter))
            {
                slug.Append(char.ToLowerInvariant(letter));
            }
            else if (slug.Length > 0 && slug[^1] != '-')
            {
                slug.Append('-');
            }
        }

        return slug.Length == 0 ? "figure" : slug.ToString(0, Math.Min(slug.Length, Longest)).TrimEnd('-');
    }

    // What XML forbids, and the marks that would reverse the direction of the text around a name.
    private static bool IsUnprintable(char letter) =>
        (char.IsControl(letter) && letter is not ('\n' or '\r' or '\t'))
        || char.IsSurrogate(letter)
        || letter is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069') or >= '\uFFFE';
}
