namespace Phynn.Equations;

/// <summary>
/// A derivative that is written as a fraction: dx/dt, dx(t)/dt, d^2x/dt^2, d²x/dt² or d2x/dt2. The grammar knows only
/// primes, so each is rewritten before parsing.
/// </summary>
/// <param name="Start">Where its first 'd' is.</param>
/// <param name="End">Just past its end.</param>
/// <param name="Primed">The same with primes, such as x''. It is never the longer one.</param>
/// <param name="Variable">What it is taken by.</param>
internal sealed record Leibniz(int Start, int End, string Primed, string Variable)
{
    public const string SpaceRemedy = "Derivatives are by the time t alone. For a partial differential equation, make "
        + "the field an array: d^2u/dx^2 is (shift(u, 1) - 2*u + shift(u, -1))/dx^2. If there is only one variable, "
        + "such as a distance, call it t.";

    /// <summary>The text with primes for derivatives, padded so that offsets keep their meaning.</summary>
    /// <param name="source">For the place of an error.</param>
    /// <param name="text">Its cleaned text.</param>
    /// <param name="declares">The user's names. Where both dx and dt are among them, dx/dt is a division.</param>
    public static string ToPrimes(SourceText source, string text, Func<string, bool> declares)
    {
        var letters = text.ToCharArray();
        foreach (var found in In(text))
        {
            var top = text[found.Start..Letters.EndOfName(text, found.Start)];
            var isOwn = top != "d" && declares(top);
            if (found.Variable == "t" && !(isOwn && declares(top is ['d', '2', ..] ? "dt2" : "dt")))
            {
                found.Primed.PadRight(found.End - found.Start).CopyTo(letters.AsSpan(found.Start));
            }
            else if (found.Variable.Length == 1 && !isOwn)
            {
                throw new Spot(source, found.Start).Error($"this is a derivative by {found.Variable}. {SpaceRemedy}");
            }
        }

        return new string(letters);
    }

    public static List<Leibniz> In(string text)
    {
        var all = new List<Leibniz>();
        for (var i = 0; i < text.Length; i++)
        {
            if (text[i] == 'd' && !Letters.ContinuesName(Letters.At(text, i - 1)) && Read(text, i) is { } found)
            {
                all.Add(found);
                i = found.End - 1;
            }
        }

        return all;
    }

    private static Leibniz? Read(string text, int start)
    {
        var i = start + 1;
        var order = ReadOrder(text, ref i);
        i = order > 1 ? Letters.SkipSpaces(text, i) : i;
        var afterName = Letters.EndOfName(text, i);
        if (afterName == i)
        {
            return null;
        }

        var afterTime = Letters.At(text, afterName) == '(' ? Letters.EndOfBrackets(text, afterName) : afterName;
        var slash = Letters.SkipSpaces(text, afterTime);
        var below = Letters.SkipSpaces(text, slash + 1);
        if (Letters.At(text, slash) != '/' || Letters.At(text, below) != 'd')
        {
            return null;
        }

        // The 2 of dt2 is an order, and no part of the name.
        var end = Letters.EndOfName(text, below);
        end -= order > 1 && text[end - 1] == '0' + order ? 1 : 0;
        var variable = text[(below + 1)..end];
        var primed = text[i..afterName] + new string('\'', order) + text[afterName..afterTime];
        return ReadOrder(text, ref end) == order ? new Leibniz(start, end, primed, variable) : null;
    }

    private static int ReadOrder(string text, ref int i)
    {
        var at = Letters.At(text, i) == '^' ? Letters.SkipSpaces(text, i + 1) : i;
        var letter = Letters.At(text, at);
        var digit = Letters.IsSuperscript(letter) ? Letters.Lowered(letter) : letter;
        if (digit is < '2' or > '4')
        {
            return 1;
        }

        i = at + 1;
        return digit - '0';
    }
}
