using System.Globalization;

namespace Phynn.Runs.Exports;

/// <summary>Reads a choice of examples, such as "1,4,10-12" or "all". They count from 1.</summary>
internal static class ExampleNumbers
{
    /// <summary>The numbers in the order given, each once.</summary>
    public static int[] Parse(string text, int available)
    {
        if (text.Trim().Equals("all", StringComparison.OrdinalIgnoreCase))
        {
            return [.. Enumerable.Range(1, available)];
        }

        int Number(string digits, string part)
        {
            if (!int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var number))
            {
                throw new InputException(
                    $"--examples: {Quoted.Text(part)} is not a number or a range. Write it like 1,4,10-12, or all.");
            }

            return number >= 1 && number <= available
                ? number
                : throw new InputException($"--examples: there is no example {number}. Choose from 1 to {available}.");
        }

        return
        [
            .. text.Split(',').SelectMany(part =>
            {
                var ends = part.Split('-', 2, StringSplitOptions.TrimEntries);
                var (first, last) = (Number(ends[0], part), Number(ends[^1], part));
                return first <= last
                    ? Enumerable.Range(first, last - first + 1)
                    : throw new InputException($"--examples: {first}-{last} runs backwards. Write {last}-{first}.");
            }).Distinct(),
        ];
    }
}
