namespace Phynn.Reports;

/// <summary>Which classes are taken for which.</summary>
internal static class ConfusionMatrix
{
    /// <summary>Each cell shows its count, and is coloured by its share of the true class.</summary>
    /// <param name="classes">The names of the rows and the columns.</param>
    /// <param name="counts">[true, predicted].</param>
    public static HeatMap Of(IReadOnlyList<string> classes, int[,] counts)
    {
        var shares = new double[classes.Count][];
        for (var row = 0; row < shares.Length; row++)
        {
            var total = 0;
            for (var column = 0; column < shares.Length; column++)
            {
                total += counts[row, column];
            }

            shares[row] = new double[shares.Length];
            for (var column = 0; column < shares.Length; column++)
            {
                shares[row][column] = 100.0 * counts[row, column] / total;
            }
        }

        return new HeatMap(
            new Axis("Predicted class") { Categories = classes },
            new Axis("True class") { Categories = classes },
            new Axis("Share of the true class", "%") { Min = 0, Max = 100 },
            shares)
        {
            Colours = ColourMap.Blues,
            Square = true,
            Height = classes.Count <= 4 ? 220 : 290,
            Text = (row, column) => counts[row, column] > 0 ? Digits.Of(counts[row, column], "F0") : "",
        };
    }
}
