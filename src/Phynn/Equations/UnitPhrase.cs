namespace Phynn.Equations;

/// <summary>
/// Finds how far a number's unit reaches. It runs on through '*' and '/' that have no space around them, so that
/// "1 N/m" is a stiffness even beside a mass m. But in an equation, and after a unit of time, it stops
/// before a name of the user's: "10 ns/N" divides by their N.
/// </summary>
internal sealed class UnitPhrase
{
    /// <summary>The operators inside a unit, which bind more tightly than the usual ones.</summary>
    public const char Times = '\uE000', Per = '\uE001';

    private readonly string text;
    private readonly Func<string, bool> declares;
    private readonly bool isValue;
    private readonly char[] marked;
    private readonly bool[] inside;

    /// <param name="text">An expression.</param>
    /// <param name="declares">The user's names.</param>
    /// <param name="isValue">Whether it is a value, and not a part of an equation.</param>
    public UnitPhrase(string text, Func<string, bool> declares, bool isValue)
    {
        (this.text, this.declares, this.isValue) = (text, declares, isValue);
        (marked, inside) = (text.ToCharArray(), new bool[text.Length]);
        for (var i = 0; i < text.Length;)
        {
            i = Letters.StartsName(text[i]) ? Letters.EndOfName(text, i)
                : char.IsAsciiDigit(text[i]) || Letters.IsSuperscript(text[i]) ? ReadUnit(EndOfNumber(i))
                : i + 1;
        }
    }

    /// <summary>The text with the operators inside units replaced, one character for one.</summary>
    public string Marked => new(marked);

    public bool Covers(int offset) => inside[offset];

    private char At(int i) => Letters.At(text, i);

    private string NameAt(int i) => text[i..Letters.EndOfName(text, i)];

    // "1/2 rad/s" keeps the usual order of its divisions, so one timing unit does not run on into another.
    private bool RunsInto(string name, bool afterTiming) => UnitNames.Find(name) is not null
        && (afterTiming ? !declares(name) && !UnitNames.IsTiming(name) : isValue || !declares(name));

    private int EndOfNumber(int i)
    {
        while (char.IsAsciiDigit(At(i)) || At(i) == '.' || Letters.IsSuperscript(At(i)))
        {
            i++;
        }

        var digit = At(i + 1) is '+' or '-' ? i + 2 : i + 1;
        for (var power = At(i) is 'e' or 'E' ? digit : text.Length; char.IsAsciiDigit(At(power)); power++)
        {
            i = power + 1;
        }

        return i;
    }

    // Gives the end of the unit that follows a number, if one does.
    private int ReadUnit(int afterNumber)
    {
        var start = Letters.SkipSpaces(text, afterNumber);
        var isReciprocal = At(start) == '1' && At(start + 1) == '/';
        var first = isReciprocal ? start + 2 : start;
        var name = NameAt(first);
        if (UnitNames.Find(name) is null)
        {
            return afterNumber;
        }

        var end = EndOfPower(first + name.Length);
        var isTiming = UnitNames.IsTiming(name);
        for (int next; (next = EndOfFactor(end, isTiming)) > end; isTiming = false)
        {
            end = EndOfPower(next);
        }

        if (!isTiming)
        {
            marked[start] = isReciprocal ? ' ' : marked[start];
            MarkOperators(start, end);
        }

        for (var i = start; i < end; i++)
        {
            inside[i] = true;
        }

        return end;
    }

    // But not the slash of m^(1/2).
    private void MarkOperators(int start, int end)
    {
        for (var i = start; i < end; i = Math.Max(i + 1, EndOfPower(i)))
        {
            marked[i] = text[i] == '*' ? Times : text[i] == '/' ? Per : marked[i];
        }
    }

    // " K", "/K" or "/(m*K)". Gives the start if there is none.
    private int EndOfFactor(int start, bool afterTiming)
    {
        var hasOperator = At(start) is '*' or '/';
        var i = hasOperator ? start + 1 : Letters.SkipSpaces(text, start);
        if (!hasOperator || At(i) != '(')
        {
            var name = NameAt(i);
            var isUnit = hasOperator ? RunsInto(name, afterTiming) : UnitNames.Find(name) is not null;
            return isUnit && At(i + name.Length) != '(' ? i + name.Length : start;
        }

        // Beside another unit in the brackets, as in "rad/(s*T)", a timing unit can only be one too.
        var runsOn = false;
        do
        {
            var name = NameAt(i = Letters.SkipSpaces(text, i + 1));
            runsOn |= RunsInto(name, afterTiming);
            if (!RunsInto(name, afterTiming) && (declares(name) || !UnitNames.IsTiming(name)))
            {
                return start;
            }

            i = EndOfPower(i + name.Length);
        }
        while (At(i) is '*' or '/' or ' ');
        return runsOn && At(i) == ')' ? i + 1 : start;
    }

    private int EndOfPower(int start)
    {
        if (At(start) != '^')
        {
            return Letters.IsSuperscript(At(start)) ? EndOfNumber(start) : start;
        }

        var i = Letters.SkipSpaces(text, start + 1);
        i += At(i) is '+' or '-' ? 1 : 0;
        return At(i) == '(' ? Letters.EndOfBrackets(text, i) : EndOfNumber(i);
    }
}
