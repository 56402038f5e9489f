using Phynn.Formats.Tables;

namespace Phynn.Formats.Sources;

/// <summary>Finds the targets of a file in which each row holds a series beside single values.</summary>
internal static class SeriesLabels
{
    /// <param name="series">The steps of all the series.</param>
    /// <param name="others">The single values, with a row for each series.</param>
    /// <param name="reading">The options, and the schema once it is known.</param>
    public static Part Choose(Table series, Table? others, Reading reading)
    {
        var part = new Part(series.Place) { Table = series };
        if (others is null)
        {
            return part;
        }

        var find = ColumnList.Finder(others);
        Column[] usable = [.. others.Columns.Where(column => !ColumnRoles.IsId(others, column))];
        var wanted = reading.Schema?.TargetNames ?? reading.Options.Target?.Split(',', StringSplitOptions.TrimEntries);
        Column[] targets = wanted is not null ? [.. wanted.Select(find).OfType<Column>()]
            : usable.Length > 0 ? [ColumnRoles.Target(others, usable, reading)]
            : [];
        if (others.Columns.Except(targets).Select(column => column.Name).ToList() is [_, ..] unused)
        {
            reading.Note(series.Place, $"did not use {Quoted.List(unused)}, with one value for each series.");
        }

        return targets.Length == 0 ? part : part with { Targets = others with { Columns = targets } };
    }
}
