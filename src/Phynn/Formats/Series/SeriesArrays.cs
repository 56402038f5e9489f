using Phynn.Data;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Series;

/// <summary>Lays an array of series × steps × channels out as a table whose rows are the steps.</summary>
internal static class SeriesArrays
{
    /// <summary>Whether an array without targets is several series, so that none of its axes is to be dropped.</summary>
    public static bool IsStack(NdArray inputs, Reading reading) =>
        inputs.Shape is [> 1, > 1, _] && reading.WantsSeries;

    /// <summary>Whether the targets are series × steps, with or without a further axis.</summary>
    public static bool HasTargetsByStep(Part part, Reading reading) => reading.WantsSeries
        && part is { Inputs.Shape: [var count, > 1 and var steps, _], Targets: { } targets }
        && (targets.Rows == count && targets.Columns.Count % steps == 0 || (count == 1 && targets.Rows == steps));

    public static Part Unfold(Part part, Reading reading)
    {
        if (part.Inputs is not { Shape: [var count, var steps, var channels] } inputs || !reading.WantsSeries)
        {
            return part;
        }

        var table = Table.Of(inputs with { Shape = [count * steps, channels] }, part.Place);
        var series = new SeriesBounds([.. Enumerable.Repeat(steps, count)]);
        var targets = HasTargetsByStep(part, reading) ? ByStep(part.Targets!, series.Rows) : part.Targets;
        return part with { Inputs = null, Table = table with { Series = series }, Targets = targets };
    }

    private static Table ByStep(Table targets, int rows)
    {
        var cells = Enumerable.Range(0, targets.Rows)
            .SelectMany(row => targets.Columns.Select(column => (column, cell: targets[row, column])));
        Array values = targets.Columns.Any(column => column.HasText)
            ? cells.Select(at => at.column.Text(at.cell)).ToArray()
            : cells.Select(at => at.cell).ToArray();
        return Table.Of(new NdArray(values, rows, values.Length / rows), targets.Place, "target");
    }
}
