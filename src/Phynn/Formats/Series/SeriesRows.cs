using Phynn.Data;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Series;

/// <summary>Turns a table in which each row is a whole series of one channel, as in the UCR archive.</summary>
internal static class SeriesRows
{
    private const int FewestSteps = 16;

    public static Part Unfold(Part part, Reading reading)
    {
        var isAsked = reading.Options.Series == "rows";
        var isLikely = reading.Schema is { } schema
            ? schema is { LabelsSeries: true, RowWidth: 1 }
            : reading.IsStream && reading.Options is { Series: null, Features: null };
        if (!(isAsked || isLikely) || part.Inputs is { Shape.Length: not 2 } || part.Table?.Series?.Count > 1
            || part.Table?.Time is not null || part.LabelsSeries)
        {
            return part;
        }

        var table = part.Table ?? Table.Of(part.Inputs!, part.Place);
        if (!isAsked && table.Columns.Count < Math.Min(FewestSteps, reading.Schema?.Steps ?? FewestSteps))
        {
            return part;
        }

        var labels = part.Targets is null ? Labels(table, reading) : [];
        var ignored = reading.Schema is null ? ColumnList.Parse(table, reading.Options.Ignore, "data.ignore") : [];
        Column[] steps =
            [.. table.Columns.Except([.. labels, .. ignored]).Where(column => !ColumnRoles.IsId(table, column))];
        if (steps.Length == 0 || Array.Exists(steps, column => column.HasText))
        {
            return isAsked ? throw NotNumbers(table, steps) : part;
        }

        var values = (table with { Columns = steps }).ToArray();
        var hasTargets = part.Targets is not null || labels.Length > 0;
        if (!isAsked && reading.Schema is null && !(hasTargets && RunsAlongRows(values)))
        {
            return part;
        }

        if (!isAsked)
        {
            reading.Note(part.Place, "took each row as a series. Set data.series=none if the rows are its steps.");
        }

        return part with
        {
            Inputs = null,
            Table = WithoutPadding(values.ToDoubles(), steps.Length, table.Place),
            Targets = labels.Length > 0 ? table with { Columns = labels, Series = null } : part.Targets,
        };
    }

    private static bool RunsAlongRows(NdArray values) =>
        Likeness.Of(values, 1) is > 0.3 and var along && along > Likeness.Of(values, 0) + 0.2;

    private static Column[] Labels(Table table, Reading reading)
    {
        if (reading.Options.Target is { } target && !Source.NamesAFile(target))
        {
            return ColumnList.Parse(table, target, "--target");
        }

        var candidates = table.Columns.Where(column => ColumnRoles.IsTargetName(column.Name))
            .Concat([table.Columns[0], table.Columns[^1]]);
        return
        [
            .. candidates.Where(column => ColumnRoles.IsTargetName(column.Name) || (column.NonNumbers == 0
                || column.HasText) && !ColumnRoles.IsId(table, column) && ColumnRoles.LooksLikeClasses(table, column))
                .Take(1),
        ];
    }

    // What is missing at the end of a row only makes it as long as the others.
    private static Table WithoutPadding(double[] values, int width, string place)
    {
        var (lengths, count) = (new int[values.Length / width], 0);
        for (var row = 0; row < lengths.Length; row++)
        {
            var last = Array.FindLastIndex(values, ((row + 1) * width) - 1, width, double.IsFinite);
            lengths[row] = Math.Max(1, last + 1 - (row * width));
            Array.Copy(values, row * width, values, count, lengths[row]);
            count += lengths[row];
        }

        return Table.Of(NdArray.Vector(values[..count]), place) with
        {
            Series = new SeriesBounds(lengths),
            LineWord = "value",
        };
    }

    private static InputException NotNumbers(Table table, Column[] steps) => new(
        $"{table.Place}: data.series makes each row a series, but "
        + (steps.Length == 0 ? "no column is left for its steps." : $"{steps.First(step => step.HasText)} holds text.")
        + " Check --target and data.ignore.");
}
