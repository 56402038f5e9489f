using System.Globalization;

namespace Phynn.Equations;

/// <summary>
/// Turns a user's text into a <see cref="Formula"/>, checking its size and brackets before the parser recurses.
/// </summary>
internal static class ExpressionText
{
    public static bool IsName(string text) =>
        text.Length is > 0 and <= Limits.NameLength && Letters.StartsName(text[0]) && text.All(Letters.ContinuesName);

    /// <summary>Parses a constant expression of the parameters.</summary>
    public static Formula ParseValue(SourceText source, Func<string, bool> isParameter) =>
        Parse(source, 0, source.Text.Length, isParameter, isValue: true);

    /// <summary>Parses an expression of a system, whose names decide what is a derivative or a unit.</summary>
    public static Formula Parse(SourceText source, Func<string, bool> declares) =>
        Parse(source, 0, source.Text.Length, declares);

    /// <summary>Parses a part of the text. Offsets still count from the start of the whole.</summary>
    public static Formula Parse(
        SourceText source, int start, int end, Func<string, bool> declares, bool isValue = false)
    {
        CheckLength(source);

        // Most values are plain numbers, which need not wait for the parser to be built.
        var part = source.Text.AsSpan(start..end);
        if (double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number))
        {
            return new Formula(source, new NumberSyntax(start, number));
        }

        var text = Clean(source.Text, start, end);
        CheckBracketsAndNames(source, text);
        text = isValue ? text : Leibniz.ToPrimes(source, text, declares);
        return Grammar.Parse(new UnitPhrase(text, declares, isValue).Marked, out var fault) is { } syntax
            ? new Formula(source, syntax)
            : throw Fault(source, text, fault);
    }

    public static void CheckLength(SourceText source)
    {
        if (source.Text.Length > Limits.Characters)
        {
            throw Spot.Error(
                source.Place,
                $"the text has {source.Text.Length} characters, past the limit of {Limits.Characters}. "
                + "Write many like states as one array.");
        }
    }

    /// <summary>One spelling of each operator, one character for one, so that offsets keep their meaning.</summary>
    public static string Clean(string text, int start, int end)
    {
        var letters = text[start..end].Select(letter => letter switch
        {
            '−' or '–' => '-',
            '×' or '·' or '⋅' or '∗' => '*',
            '\u200B' or '\uFEFF' => ' ',
            _ => char.IsWhiteSpace(letter) ? ' ' : letter,
        });
        return new string(' ', start) + new string([.. letters]).Replace("**", "^ ", StringComparison.Ordinal);
    }

    private static void CheckBracketsAndNames(SourceText source, string text)
    {
        var open = new List<int>();
        var (nameLength, afterValue) = (0, false);
        for (var i = 0; i < text.Length; i++)
        {
            var isInName = nameLength == 0 ? Letters.StartsName(text[i]) : Letters.ContinuesName(text[i]);
            nameLength = isInName ? nameLength + 1 : 0;
            if (nameLength > Limits.NameLength)
            {
                throw new Spot(source, i - Limits.NameLength).Error(
                    $"this name is longer than the limit of {Limits.NameLength} characters. Shorten it.");
            }

            // A bar opens where a value is due, and closes after one.
            var closesBar = text[i] == '|' && afterValue && open.Count > 0 && text[open[^1]] == '|';
            var opensBar = text[i] == '|' && !afterValue;
            afterValue = text[i] == ' ' ? afterValue : closesBar || Letters.EndsValue(text[i]);
            if (closesBar)
            {
                open.RemoveAt(open.Count - 1);
            }
            else if (opensBar || text[i] is '(' or '[')
            {
                open.Add(i);
                if (open.Count > Limits.Nesting)
                {
                    throw new Spot(source, i).Error(
                        $"brackets are nested past the limit of {Limits.Nesting}. "
                        + "Name the inner part on a line of its own.");
                }
            }
            else if (text[i] is ')' or ']')
            {
                if (open.Count > 0 && text[open[^1]] == '|')
                {
                    break;
                }

                var partner = text[i] == ')' ? '(' : '[';
                if (open.Count == 0 || text[open[^1]] != partner)
                {
                    throw new Spot(source, i).Error(
                        $"this '{text[i]}' closes no '{partner}'. Remove it, or add its partner.");
                }

                open.RemoveAt(open.Count - 1);
            }
        }

        if (open.Count > 0)
        {
            throw new Spot(source, open[^1]).Error(
                $"this '{text[open[^1]]}' is never closed. Add its closing bracket.");
        }
    }

    private static InputException Fault(SourceText source, string text, int offset)
    {
        var before = text[..Math.Min(offset, text.Length)].TrimEnd();
        if (offset >= text.Length)
        {
            return new Spot(source, before.Length).Error(before.Length == 0
                ? "there is nothing here. Write a number or an expression."
                : $"the expression stops after '{before[^1]}'. Add a number or a name.");
        }

        var letter = text[offset];
        var afterValue = before.Length > 0 && (Letters.EndsValue(before[^1]) || before[^1] == '|');
        var last = string.Concat(before.Reverse().TakeWhile(Letters.ContinuesName).Reverse());
        var next = string.Concat(text[offset..].TakeWhile(Letters.ContinuesName));
        var remedy = letter switch
        {
            _ when next.Length > 0 && Functions.Names.Contains(last) =>
                $"A function takes its argument in brackets: {last}({next}).",
            _ when afterValue && Functions.Names.Contains(next) =>
                $"Write the product and the brackets out: {last}*{next}(x).",
            ',' when afterValue => "Write decimals with a point; commas only separate a function's arguments.",
            '∂' or '∇' => Leibniz.SpaceRemedy,
            '∫' => "Write the integral from the start until now as integral(f).",
            '√' => "Write a root as sqrt(x).",
            '°' => "Write an angle in deg, and a temperature in K.",
            '(' when before is [.., '^', '-', '1'] or [.., '⁻', '¹'] =>
                "Write an inverse function as asin(x), and a reciprocal as 1/sin(x).",
            _ when Letters.IsPrime(letter) => "A prime goes straight after the name of a state, as in x'.",
            '.' when afterValue && text.AsSpan(offset).StartsWith(".T") => "Write the transposed product as r @ W.",
            '.' when afterValue => "Write functions and operators without a prefix: cos(x), a*b.",
            '<' or '>' => "For a threshold, use step(x - level).",
            '=' => "Put each equation on a line of its own.",
            '{' or '}' => "Group with round brackets.",
            _ when afterValue && (Letters.ContinuesName(letter) || letter is '(' or '|') =>
                "Put an operator, such as '*', before it.",
            _ when afterValue => "Expected one of + - * / ^ @.",
            _ => "Expected a number, a name or '('.",
        };
        var visible = char.IsLetterOrDigit(letter) || char.IsPunctuation(letter) || char.IsSymbol(letter)
            || char.IsNumber(letter);
        var shown = visible ? $"'{letter}'" : $"character U+{(int)letter:X4}";
        return new Spot(source, offset).Error($"unexpected {shown}. {remedy}");
    }
}
