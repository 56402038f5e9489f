using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;
using csFastFloat;

namespace Phynn.Formats.Tables;

/// <summary>What the text of one cell means: a number, a missing value or a word.</summary>
internal static partial class Cells
{
    // Each combining accent, then pairs of a bare letter and the letter with that accent.
    private static readonly string[] Accents =
    [
        "\u0300aàeèiìoòuù", "\u0301aácćeéiínńoósśuúyýzź", "\u0302aâeêiîoôuû", "\u0303aãnñoõ", "\u0306aăgğий",
        "\u0307eėzż", "\u0308aäeëiïoöuüyÿеё", "\u030Aaåuů", "\u030Boőuű", "\u030Ccčdďeěnňrřsštťzž", "\u0327cçsş",
        "\u0328aąeę",
    ];

    /// <summary>Reads a plain finite number, with no quotes around it. This is the path of nearly every cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryPlainNumber(ReadOnlySpan<char> cell, char mark, out float value)
    {
        var (whole, digits) = (0, 0);
        while (digits < cell.Length && digits < 8 && char.IsAsciiDigit(cell[digits]))
        {
            whole = (10 * whole) + (cell[digits++] - '0');
        }

        if (digits == cell.Length)
        {
            value = whole;
            return digits > 0;
        }

        var isNumber = TryDecimal(cell, mark, out var number);
        value = (float)number;
        return isNumber;
    }

    /// <summary>Reads a cleaned cell, allowing a typeset minus, Fortran's D exponent and groups of thousands.</summary>
    public static bool TryNumber(string text, char mark, out float value)
    {
        var isNumber = TryWide(text, mark, out var number);
        value = (float)number;
        return isNumber;
    }

    /// <summary>The same with all the digits.</summary>
    public static bool TryWide(string text, char mark, out double value)
    {
        if (TryDecimal(text, mark, out value))
        {
            return true;
        }

        if (!text.AsSpan().ContainsAnyInRange('0', '9'))
        {
            return false;
        }

        var plain = FortranExponent().Replace(text.Replace('\u2212', '-'), "e");
        if (IsGrouped(plain, mark))
        {
            plain = string.Concat(plain.Where(letter => char.IsAsciiDigit(letter) || letter == '-' || letter == mark));
        }

        return TryDecimal(plain, mark, out value);
    }

    public static bool IsGrouped(string text, char mark) =>
        (mark == '.' ? GroupedWithPoint() : GroupedWithComma()).IsMatch(text);

    public static bool IsNumber(string text) => TryNumber(text, '.', out _) || TryNumber(text, ',', out _);

    /// <summary>The text without its quotes and outer spaces, and with each accent joined to its letter.</summary>
    public static string Clean(ReadOnlySpan<char> cell)
    {
        cell = cell.Trim().Trim('\uFEFF');
        var text = cell is ['"', .. var inner, '"'] ? inner.Trim().ToString().Replace("\"\"", "\"") : cell.ToString();
        return text.AsSpan().ContainsAnyInRange('\u0300', '\u036F') ? JoinAccents(text) : text;
    }

    /// <summary>Whether a word stands for a missing value even in a column of words.</summary>
    public static bool IsMissingWord(string text) => text
        is "" or "?" or "NA" or "N/A" or "n/a" or "NaN" or "nan" or "<NA>" or "NULL"
        or "#N/A" or "#DIV/0!" or "#VALUE!" or "#NUM!" or "#REF!" or "#NAME?" or "#NULL!";

    /// <summary>Whether a word stands for a missing or infinite value in a column of numbers.</summary>
    public static bool IsMissingNumber(string text) => IsMissingWord(text)
        || text.TrimStart('+', '-').ToUpperInvariant()
            is "" or "." or "NA" or "N/A" or "NAN" or "NULL" or "NONE" or "INF" or "INFINITY" or "∞"
        || IsOverRangeWord(text) || IsOverRange(text);

    /// <summary>What a meter writes for a reading beyond its range. Away from numbers, it is only a word.</summary>
    public static bool IsOverRangeWord(string text) => text.Length <= 12 && text.Trim('+', '-').ToUpperInvariant()
        is "OL" or "O.L" or "O.L." or "OVL" or "OVLD" or "OVERLOAD" or "OVER" or "OVERFLOW" or "OVRFLW" or "OFLO"
        or "OVERRANGE" or "OVER RANGE" or "UNDER" or "UNDERFLOW" or "UNDERRANGE" or "UNDER RANGE";

    public static bool IsOverRange(string text) => text.AsSpan().TrimStart("+-") is ['9', _, _, _, ..]
        && double.TryParse(text.Replace(',', '.'), CultureInfo.InvariantCulture, out var value)
        && IsOverRange((float)value);

    /// <summary>
    /// SCPI writes ±9.9E37 for infinity and 9.91E37 for no number. Some instruments write 9.99999E37.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsOverRange(float value) =>
        Math.Abs(value) >= 9.8999e37f && Math.Abs(value) is <= 9.9001e37f or (>= 9.9099e37f and <= 9.9101e37f)
            or (>= 9.999e37f and < 1e38f);

    /// <summary>A name without its case, spaces and punctuation: "Sepal length*" is "sepallength".</summary>
    public static string Key(string name)
    {
        var key = new StringBuilder();
        foreach (var letter in name)
        {
            if (char.IsLetterOrDigit(letter))
            {
                key.Append(char.ToLowerInvariant(letter));
            }
        }

        return key.ToString();
    }

    /// <summary>The one spelling of a number as a class or a category.</summary>
    public static string Label(float number) => (number + 0f).ToString(CultureInfo.InvariantCulture);

    /// <summary>Reads a plain number that a float can hold, with all its digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryDecimal(ReadOnlySpan<char> cell, char mark, out double value)
    {
        value = 0;
        cell = cell.Trim(' ');
        if (cell.IsEmpty
            || !(char.IsAsciiDigit(cell[^1]) || (cell.Length > 1 && cell[^1] == mark && char.IsAsciiDigit(cell[^2])))
            || !FastDoubleParser.TryParseDouble(cell, out var used, out value, NumberStyles.Float, mark))
        {
            return false;
        }

        return used == cell.Length && float.IsFinite((float)value) && !IsOverRange((float)value);
    }

    // string.Normalize does nothing where .NET runs without its globalization library, as the command does.
    private static string JoinAccents(string text)
    {
        foreach (var accent in Accents)
        {
            for (var i = 1; i < accent.Length; i += 2)
            {
                text = text.Replace($"{accent[i]}{accent[0]}", $"{accent[i + 1]}")
                    .Replace(
                        $"{char.ToUpperInvariant(accent[i])}{accent[0]}", $"{char.ToUpperInvariant(accent[i + 1])}");
            }
        }

        return text;
    }

    [GeneratedRegex(@"(?<=\.[0-9]{1,40})[dD](?=[-+]?[0-9]+$)")]
    private static partial Regex FortranExponent();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}([,'\u00A0\u202F][0-9]{3})+(\.[0-9]*)?$")]
    private static partial Regex GroupedWithPoint();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}([.'\u00A0\u202F][0-9]{3})+(,[0-9]*)?$")]
    private static partial Regex GroupedWithComma();
}
