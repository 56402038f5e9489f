using Phynn.Reports;

namespace Phynn.Studies.Sweeps;

/// <summary>
/// Where a varied key's values stand in a figure: on a scale if they are numbers of one unit, else in a row.
/// </summary>
internal sealed class Positions
{
    private readonly double[] places;

    public Positions(Variation variation, Label? title = null)
    {
        title ??= Title(variation);
        var measures = variation.Values.Select(Measure.Parse).ToList();
        if (measures.Any(measure => measure is null || measure.Unit != measures[0]!.Unit))
        {
            places = [.. Enumerable.Range(0, measures.Count)];
            Axis = new Axis(title) { Categories = variation.Values };
            return;
        }

        places = [.. measures.Select(measure => measure!.Value)];
        var unit = measures[0]!.Unit switch
        {
            "" => null,
            "us" => "µs",
            ['/', ..] and var rate => $"1{rate}",
            var other => other.TrimStart('*'),
        };
        Axis = new Axis(title, unit) { Log = SuitsLogarithm(places), Whole = places.All(double.IsInteger) };
    }

    public static Axis Epochs => new("Epoch") { Whole = true };

    public Axis Axis { get; }

    public static Series ByEpoch(Label name, IReadOnlyList<Scores> curve) =>
        Through(name, [.. Enumerable.Range(1, curve.Count)], curve);

    public static Series Through(Label name, double[] x, IEnumerable<Scores> scores)
    {
        var sorted = x.Zip(scores).OrderBy(pair => pair.First).ToList();
        return new Series(name, [.. sorted.Select(pair => pair.First)], [.. sorted.Select(pair => pair.Second.Mean)])
        {
            Spread = [.. sorted.Select(pair => pair.Second.Spread)],
        };
    }

    /// <summary>A heat map of scores, given as [x][y], with the first y at the bottom.</summary>
    public static HeatMap Map(Variation x, Variation y, Axis value, Scores[][] grid, Label? yTitle = null)
    {
        var rows = Enumerable.Range(0, y.Values.Count).Reverse();
        double[][] cells = [.. rows.Select(row => grid.Select(column => column[row].Mean).ToArray())];
        return new HeatMap(
            new Axis(Title(x)) { Categories = Short(x.Values) },
            new Axis(yTitle ?? Title(y)) { Categories = Short(y.Values.Reverse()) },
            value,
            cells)
        {
            Text = (row, column) => Digits.Of(cells[row][column], x.Values.Count > 6 ? "F2" : "F3"),
        };
    }

    /// <summary>A score for each value, in the order of the values.</summary>
    public Series Curve(Label name, IEnumerable<Scores> scores) =>
        Through(name, places, scores) with { Style = Axis.Categories is null ? SeriesStyle.Curve : SeriesStyle.Points };

    private static Label Title(Variation variation) => Label.Symbol(variation.Key.Replace("parameters.", ""));

    private static string[] Short(IEnumerable<string> values) =>
    [
        .. values.Select(value => Measure.Parse(value) is { } measure && !double.IsInteger(measure.Value)
            ? $"{Digits.Of(measure.Value, "G4")} {measure.Unit}".TrimEnd()
            : value),
    ];

    // The values' median lies nearer the geometric mean of their ends than the arithmetic one.
    private static bool SuitsLogarithm(double[] values)
    {
        double[] sorted = [.. values.Order()];
        var (low, middle, high) = (sorted[0], sorted[sorted.Length / 2], sorted[^1]);
        return low > 0 && high >= 8 * low && middle < (Math.Sqrt(low * high) + ((low + high) / 2)) / 2;
    }
}
