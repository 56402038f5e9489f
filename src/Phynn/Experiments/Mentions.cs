using System.Text;

namespace Phynn.Experiments;

/// <summary>
/// Finds names in expressions without parsing them, so that keys can be merged before anything is bound.
/// </summary>
internal static class Mentions
{
    public static HashSet<string> In(string? text)
    {
        var names = new HashSet<string>();
        Rewrite(text ?? "", name =>
        {
            names.Add(name);
            return name;
        });
        return names;
    }

    /// <summary>Whether the equations give a state of this name its derivative or its next value.</summary>
    public static bool IsState(string equations, string name)
    {
        var compact = "\n" + equations.Replace(" ", "").Replace("\t", "").Replace(';', '\n');
        return compact.Contains($"\nd{name}/dt", StringComparison.Ordinal)
            || compact.Contains($"\n{name}[n+1]", StringComparison.Ordinal);
    }

    /// <summary>The text with each name replaced. Comments stay as they are.</summary>
    public static string Rewrite(string text, Func<string, string> replace)
    {
        var result = new StringBuilder(text.Length);
        for (int start = 0, end; start < text.Length; start = end)
        {
            var isName = char.IsLetter(text[start]) || text[start] == '_';
            var isComment = text[start] == '#';
            end = start + 1;
            while (end < text.Length && (isComment ? text[end] != '\n' : isName && IsInName(text[end])))
            {
                end++;
            }

            // The e of 1e-3 follows a digit, as no name does.
            var followsDigit = start > 0 && char.IsAsciiDigit(text[start - 1]);
            result.Append(isName && !followsDigit ? replace(text[start..end]) : text.AsSpan(start, end - start));
        }

        return result.ToString();
    }

    private static bool IsInName(char letter) => char.IsLetterOrDigit(letter) || letter == '_';
}
