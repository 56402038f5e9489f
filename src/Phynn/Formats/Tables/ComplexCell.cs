using System.Text.RegularExpressions;

namespace Phynn.Formats.Tables;

/// <summary>A complex number as programs print it: (1-2j), 1.5e-3 + 2i, 1+2*I, (1,2), or (-3dB,45°).</summary>
internal static partial class ComplexCell
{
    private const string Number = "([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?";

    /// <summary>Whether it can be nothing else. "2i" may be a name, and "1.5,2.5" two cells.</summary>
    public static bool IsOne(string text) => text is [_, _, _, .., 'i' or 'j' or 'I' or 'm' or ')']
        && (Sum().Match(text).Groups["re"].Success || (text[0] == '(' && Pair().IsMatch(text)));

    /// <summary>What to call the two parts of a column with these cells. Null if it is not complex.</summary>
    public static (string First, string Second)? PartsOf(IReadOnlyList<string> cells)
    {
        // A circuit simulator writes "re,im" between tabs.
        static bool IsBarePair(string text) => text.Count('.') == 2 && Pair().IsMatch(text);
        var sure = cells.FirstOrDefault(text => IsOne(text) || IsBarePair(text));
        return sure is null || 2 * cells.Count(text => Cells.IsNumber(text) || Parse(text) is not null) <= cells.Count
            ? null
            : sure.Contains("dB", StringComparison.Ordinal) ? ("dB", "deg")
            : ("re", "im");
    }

    public static (float First, float Second)? Parse(string text)
    {
        if (Sum().Match(text) is not { Success: true } match && !(match = Pair().Match(text)).Success)
        {
            return null;
        }

        var (first, second) = (0f, 0f);
        return (!match.Groups["re"].Success || Cells.TryPlainNumber(match.Groups["re"].ValueSpan, '.', out first))
            && Cells.TryPlainNumber(match.Groups["im"].Value.Replace(" ", "").Replace("+-", "-"), '.', out second)
                ? (first, second)
                : null;
    }

    [GeneratedRegex(
        $@"^\(?((?<re>[-+]?{Number}) ?(?<im>(\+-|[-+]) ?{Number})|(?<im>[-+]?{Number})) ?\*?(im|[ijI])\)?$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Sum();

    [GeneratedRegex(
        $@"^\(? *(?<re>[-+]?{Number})(dB(?=.*[^0-9)]\)$))?, *(?<im>[-+]?{Number})((?<=dB.*)[^0-9)])?\)?$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Pair();
}
