using Phynn.Equations;
using Phynn.Simulation;

namespace Phynn.Reports;

/// <summary>The axes and the tables of cells that a run's figures have in common.</summary>
internal static class Axes
{
    /// <summary>A heat map shows no more cells than this each way, which is finer than print.</summary>
    public const int MostCells = 400;

    /// <summary>More names than this are too crowded along an axis.</summary>
    public const int MostNames = 16;

    /// <summary>From the start of one step to the start of another. A map's steps centre on their numbers.</summary>
    public static Axis Time(Setup setup, long fromStep, long toStep) => setup.System.IsMap
        ? new("Step " + Label.Symbol("n")) { Whole = true, Min = fromStep - 0.5, Max = toStep - 0.5 }
        : new("Time " + Label.Symbol("t"), setup.System.HasUnits ? "s" : null)
        {
            Min = fromStep * setup.Grid.Step,
            Max = toStep * setup.Grid.Step,
        };

    /// <summary>Things by name if they are few and have names, or else by their indices from 0.</summary>
    public static Axis Numbered(Label title, int count, IReadOnlyList<string>? names = null) =>
        names?.Count == count && count <= MostNames
            ? new(title) { Categories = names }
            : new(title) { Whole = true, Min = -0.5, Max = count - 0.5 };

    public static string? UnitOf(Variable variable) => variable.TimeDimension switch
    {
        0 => null,
        1 => "s",
        -1 => "1/s",
        var power => $"s^{Digits.Of(power)}",
    };

    /// <summary>
    /// Cells from an array, where a row or a column further on is so many values further on. Past the limit, evenly
    /// spaced ones are picked: averages would wash out weights whose signs alternate.
    /// </summary>
    public static double[][] Cells(float[] values, int start, int rows, int rowStride, int columns, int columnStride)
    {
        var offsets = new int[Math.Min(columns, MostCells)];
        for (var column = 0; column < offsets.Length; column++)
        {
            offsets[column] = (int)((column + 0.5) * columns / offsets.Length) * columnStride;
        }

        var cells = new double[Math.Min(rows, MostCells)][];
        for (var row = 0; row < cells.Length; row++)
        {
            var first = start + ((int)((row + 0.5) * rows / cells.Length) * rowStride);
            cells[row] = Pick(values, first, offsets);
        }

        return cells;
    }

    /// <summary>A sentence for the caption, if <see cref="Cells"/> leaves some out.</summary>
    public static string Thinned(int rows, int columns) =>
        Math.Max(rows, columns) > MostCells ? $" At most {MostCells} evenly spaced rows and columns are drawn." : "";

    private static double[] Pick(float[] values, int first, int[] offsets)
    {
        var line = new double[offsets.Length];
        for (var i = 0; i < line.Length; i++)
        {
            line[i] = values[first + offsets[i]];
        }

        return line;
    }
}
