using System.Globalization;
using System.Text.RegularExpressions;

namespace Phynn.Studies.Sweeps;

/// <summary>A key that a sweep varies, and the values it takes, each as --set would be given it.</summary>
internal sealed partial record Variation(string Key, IReadOnlyList<string> Values)
{
    public const int MostValues = 10_000;

    private const string Forms = "A,B,C or lin:FIRST:LAST:COUNT or log:FIRST:LAST:COUNT or FIRST..LAST";

    public static Variation Of(string key, params IEnumerable<double> values) =>
        new(key, [.. values.Select(value => value.ToString(CultureInfo.InvariantCulture))]);

    /// <summary>A caller's numbers, checked, without repeats, and spelled as those of a range are.</summary>
    public static Variation OfNumbers(string key, IEnumerable<double>? values)
    {
        double[] numbers = [.. (values ?? []).Take(MostValues + 1)];
        if (string.IsNullOrWhiteSpace(key) || numbers.Length == 0 || !numbers.All(double.IsFinite))
        {
            throw Fault(key, "give a key and at least one value, and only finite numbers.");
        }

        return numbers.Length > MostValues
            ? throw TooMany(key)
            : new Variation(key, [.. numbers.Select(number => new Measure(number, "").ToString()).Distinct()]);
    }

    /// <summary>Reads the KEY=VALUES that follows --vary: a list whose items are values or ranges.</summary>
    /// <param name="text">What the user typed.</param>
    /// <param name="isWhole">Whether a key takes only whole numbers, so that its ranges must be rounded.</param>
    public static Variation Parse(string text, Func<string, bool> isWhole)
    {
        if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } key, { Length: > 0 } list])
        {
            throw new InputException($"--vary {text}: expected KEY=VALUES, where VALUES is {Forms}.");
        }

        var values = new List<string>();
        foreach (var item in Items(key, list))
        {
            values.AddRange(Expand(key, item, isWhole(key)));
            if (values.Count > MostValues)
            {
                throw TooMany(key);
            }
        }

        // Ranges may meet or be rounded onto one another, and a repeat would only give the same run again.
        return new Variation(key, [.. values.DistinctBy(value => Measure.Parse(value)?.ToString() ?? value)]);
    }

    /// <summary>The same numbers with a unit, such as "us" or "*tau_D".</summary>
    public Variation In(string unit) =>
        this with { Values = [.. Values.Select(value => (Measure.Parse(value)! with { Unit = unit }).ToString())] };

    // Commas inside brackets or quotes belong to a value: [1, 2], max(a, b), "a,b.csv".
    private static IEnumerable<string> Items(string key, string list)
    {
        var (start, depth, quote) = (0, 0, '\0');
        for (var i = 0; i < list.Length; i++)
        {
            var letter = list[i];
            if (quote != '\0')
            {
                quote = letter == quote ? '\0' : quote;
            }
            else if (letter is '"' or '\'' && (depth > 0 || list.AsSpan(start, i - start).IsWhiteSpace()))
            {
                quote = letter;
            }
            else if (letter == ',' && depth == 0)
            {
                yield return list[start..i].Trim();
                start = i + 1;
            }
            else
            {
                depth += letter is '(' or '[' or '{' ? 1 : letter is ')' or ']' or '}' && depth > 0 ? -1 : 0;
            }
        }

        yield return depth == 0 && quote == '\0'
            ? list[start..].Trim()
            : throw Fault(key, $"a bracket or a quote is not closed in {list[start..]}. Close it, or quote the value.");
    }

    private static IEnumerable<string> Expand(string key, string item, bool whole)
    {
        if (item.Length == 0)
        {
            throw Fault(key, "one of the values is empty. Remove the extra comma.");
        }

        if (WholeRange().Match(item) is { Success: true } match)
        {
            var first = long.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture);
            var last = long.Parse(match.Groups[2].Value, CultureInfo.InvariantCulture);
            return Math.Abs(last - first) < MostValues
                ? Enumerable.Range(0, (int)Math.Abs(last - first) + 1)
                    .Select(i => (first + (i * Math.Sign(last - first))).ToString(CultureInfo.InvariantCulture))
                : throw TooMany(key);
        }

        var parts = item.Split(':', StringSplitOptions.TrimEntries);
        if (parts is ["lin" or "log", _, ..])
        {
            return Range(key, item, parts, whole);
        }

        // NumPy and MATLAB order the three numbers of a:b:c differently, so neither is guessed.
        var ends = item.Split([":", ".."], StringSplitOptions.TrimEntries);
        return ends.Length > 1 && ends.All(end => Measure.Parse(end) is not null)
            ? throw Fault(key, $"'{item}' does not say how it is spaced. Write {Forms} (whole numbers).")
            : [item];
    }

    private static IEnumerable<string> Range(string key, string item, string[] parts, bool whole)
    {
        if (parts.Length != 4
            || Measure.Parse(parts[1]) is not { } first
            || Measure.Parse(parts[2]) is not { } last
            || !int.TryParse(parts[3], CultureInfo.InvariantCulture, out var count)
            || count < 2)
        {
            throw Fault(key, $"'{item}' is not a range. Write {parts[0]}:FIRST:LAST:COUNT, with a COUNT of 2 or more.");
        }

        if (first.Unit != last.Unit)
        {
            throw Fault(key, $"the ends of '{item}' differ in their unit. Give both the same, as in lin:5us:50us:10.");
        }

        var logarithmic = parts[0] == "log";
        if (logarithmic && Math.Sign(first.Value) * Math.Sign(last.Value) != 1)
        {
            throw Fault(key, $"'{item}' reaches zero. Give the values themselves, as in log:1e-4:1e-2:5.");
        }

        return count > MostValues ? throw TooMany(key) : Enumerable.Range(0, count).Select(i =>
        {
            var share = (double)i / (count - 1);
            var value = logarithmic
                ? Math.Sign(first.Value) * Math.Exp(Between(Log(first.Value), Log(last.Value), share))
                : Between(first.Value, last.Value, share);

            // Rounding error must not turn the zero of lin:-0.3:0.6:4 into 1e-17.
            var isZero = !logarithmic
                && Math.Abs(value) < 1e-13 * Math.Max(Math.Abs(first.Value), Math.Abs(last.Value));
            return (first with { Value = isZero ? 0 : whole ? Math.Round(value) : Shorten(value) }).ToString();
        });
    }

    private static double Between(double first, double last, double share) => (first * (1 - share)) + (last * share);

    private static double Log(double value) => Math.Log(Math.Abs(value));

    private static double Shorten(double value) => Rounding.ToDigits(value, 10);

    private static InputException Fault(string key, string cause) => new($"--vary {key}: {cause}");

    private static InputException TooMany(string key) =>
        Fault(key, $"there are more than {MostValues} values. Use fewer, or split the sweep.");

    [GeneratedRegex(@"^(-?[0-9]{1,15})\s*\.\.\s*(-?[0-9]{1,15})$")]
    private static partial Regex WholeRange();
}
