using Phynn.Formats.Tables;

namespace Phynn.Formats.Recordings;

/// <summary>Tells a signal in time from a characteristic curve or a spectrum, by its course down the rows.</summary>
internal static class Shapes
{
    private const int Fewest = 10;
    private const int Blocks = 20;

    /// <summary>Whether a column goes up and down more than a curve with one peak and some noise does.</summary>
    public static bool Fluctuates(Table table, Column column)
    {
        if (Numbers(table, column) is not { Length: >= Fewest } values)
        {
            return false;
        }

        // The means of blocks have little noise. One peak or dip travels its range twice.
        double[] means = [.. values.Chunk(Math.Max(1, values.Length / Blocks)).Select(block => block.Average())];
        return Travel(means) > 2.2 * Range(means) || Travel(values) > 6 * Range(values);
    }

    /// <summary>
    /// Whether it crosses its mean often and spends much time on either side, as lines of a spectrum do not.
    /// </summary>
    public static bool Swings(Table table, Column column)
    {
        var values = Numbers(table, column);
        var mean = values.DefaultIfEmpty().Average();
        var above = values.Count(value => value > mean);
        var crossings = values.Zip(values.Skip(1)).Count(pair => pair.First > mean != pair.Second > mean);
        return crossings >= Fewest && 3 * Math.Min(above, values.Length - above) > values.Length
            && Fluctuates(table, column);
    }

    private static double[] Numbers(Table table, Column column)
    {
        var rows = Enumerable.Range(0, Math.Min(table.Rows, Sampling.MostSteps));
        return [.. rows.Select(row => table.Double(row, column)).Where(double.IsFinite)];
    }

    private static double Range(double[] values) => values.Max() - values.Min();

    private static double Travel(double[] values) => values.Zip(values.Skip(1), (a, b) => Math.Abs(b - a)).Sum();
}
