using System.Globalization;

namespace Phynn.Equations;

/// <summary>What the characters of an expression are, and small steps over them.</summary>
internal static class Letters
{
    private const string Raised = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";

    public static bool StartsName(char letter) => char.IsLetter(letter) || letter == '_';

    public static bool ContinuesName(char letter) =>
        StartsName(letter) || char.IsAsciiDigit(letter) || letter is >= '₀' and <= '₉'
        || char.GetUnicodeCategory(letter) == UnicodeCategory.NonSpacingMark;

    public static bool IsPrime(char letter) => letter is '\'' or '′' or '’' or '″' or '‴';

    /// <summary>A name with its primes spelled one way: x″ is x''.</summary>
    public static string PlainPrimes(string name) => name.Replace('′', '\'').Replace('’', '\'')
        .Replace("″", "''", StringComparison.Ordinal).Replace("‴", "'''", StringComparison.Ordinal);

    public static bool IsSuperscript(char letter) => letter > 127 && Raised.Contains(letter);

    public static char Lowered(char superscript) => "0123456789+-"[Raised.IndexOf(superscript)];

    /// <summary>Whether an operator could follow this character.</summary>
    public static bool EndsValue(char letter) =>
        ContinuesName(letter) || IsPrime(letter) || IsSuperscript(letter) || letter is ')' or ']' or '.';

    /// <summary>The character there, or '\0' outside the text.</summary>
    public static char At(string text, int i) => i >= 0 && i < text.Length ? text[i] : '\0';

    public static int SkipSpaces(string text, int i)
    {
        while (At(text, i) == ' ')
        {
            i++;
        }

        return i;
    }

    /// <summary>The end of the name that starts there, with its primes. The start itself if none does.</summary>
    public static int EndOfName(string text, int i)
    {
        if (!StartsName(At(text, i)))
        {
            return i;
        }

        while (ContinuesName(At(text, i)))
        {
            i++;
        }

        while (IsPrime(At(text, i)))
        {
            i++;
        }

        return i;
    }

    /// <summary>Just past the partner of the round bracket that opens there.</summary>
    public static int EndOfBrackets(string text, int i)
    {
        var depth = 0;
        do
        {
            depth += text[i] == '(' ? 1 : text[i] == ')' ? -1 : 0;
        }
        while (++i < text.Length && depth > 0);
        return i;
    }
}
