using System.Text;
using Phynn.Equations;

namespace Phynn.Experiments;

/// <summary>
/// Finds names in expressions without parsing them, so that keys can be merged before anything is bound.
/// </summary>
internal static class Mentions
{
    public static HashSet<string> In(string? text)
    {
        var names = new HashSet<string>();
        Rewrite(text ?? "", (name, _) =>
        {
            names.Add(name);
            return name;
        });
        return names;
    }

    /// <summary>Whether the equations hold the derivative or the next value of a name, such as x or x'.</summary>
    public static bool IsState(string equations, string name)
    {
        var lines = equations.Split('\n').Select(line => line.Split('#')[0]).SelectMany(line => line.Split(';'));
        var derivative = Letters.PlainPrimes(name) + "'";
        foreach (var line in lines.Select(line => Letters.PlainPrimes(ExpressionText.Clean(line, 0, line.Length))))
        {
            var primed = Leibniz.In(line).Where(found => found.Variable == "t").Select(found => found.Primed);
            var text = string.Join(' ', primed.Prepend(line));
            var isState = line.Replace(" ", "").StartsWith($"{name}[n+1]", StringComparison.Ordinal);
            Rewrite(text, (found, start) =>
            {
                isState |= text.AsSpan(start).StartsWith(derivative, StringComparison.Ordinal);
                return found;
            });
            if (isState)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A value's text with a name replaced, but not where it is a unit, as in C = "2*C + 1e-19 C".</summary>
    public static string Replace(string value, string name, string replacement)
    {
        var units = new UnitPhrase(ExpressionText.Clean(value, 0, value.Length), name.Equals, isValue: true);
        return Rewrite(value, (found, start) => found == name && !units.Covers(start) ? replacement : found);
    }

    // Each name is given with its offset. Comments stay as they are.
    private static string Rewrite(string text, Func<string, int, string> replace)
    {
        var result = new StringBuilder(text.Length);
        for (int start = 0, end; start < text.Length; start = end)
        {
            var isName = Letters.StartsName(text[start]);
            var isComment = text[start] == '#';
            end = start + 1;
            while (end < text.Length && (isComment ? text[end] != '\n' : isName && Letters.ContinuesName(text[end])))
            {
                end++;
            }

            // The e of 1e-3 follows a digit, as no name does.
            var isMention = isName && !char.IsAsciiDigit(Letters.At(text, start - 1));
            result.Append(isMention ? replace(text[start..end], start) : text.AsSpan(start, end - start));
        }

        return result.ToString();
    }
}
