using Phynn.Data;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats;

/// <summary>Finds the inputs and targets that vary only in their last digits. The offset is the first value.</summary>
internal static class OffsetFinder
{
    public static LargeOffsets? Of(Part part, DataSchema schema, Reading reading)
    {
        if (!reading.KnowsRecordings || schema.Image is not null)
        {
            return null;
        }

        var inputs = part.Table is { } table ? InTable(table, schema) : InArray(part.Inputs!, schema.RowWidth);
        var targets = schema.Task == TaskKind.Regression
            ? TargetEncoder.Find(part, schema, new Reading(reading.Options))!.Offsets()
            : [];
        var offsets = reading.Options.Offsets is not { } given ? new LargeOffsets(inputs, targets)
            : given.Inputs.Length == inputs.Length && given.Targets.Length == targets.Length ? given
            : LargeOffsets.None;
        return offsets.Inputs.ContainsAnyExcept(0) || offsets.Targets.ContainsAnyExcept(0) ? offsets : null;
    }

    public static double InColumn(Table table, Column column) => In(table.Rows, row => table.Double(row, column));

    /// <summary>For each of so many values in a row. Narrower types than these have no digits to lose.</summary>
    public static double[] InArray(NdArray array, int width)
    {
        Func<int, double>? value = array.Values switch
        {
            double[] values => i => values[i],
            long[] values when values.GetType() == typeof(long[]) => i => values[i],
            int[] values when values.GetType() == typeof(int[]) => i => values[i],
            _ => null,
        };
        var offsets = new double[width];
        for (var j = 0; value is not null && j < width; j++)
        {
            offsets[j] = In(array.Length / width, row => value((row * width) + j));
        }

        return offsets;
    }

    private static double[] InTable(Table table, DataSchema schema)
    {
        var find = ColumnList.Match(table, schema);
        return
        [
            .. schema.Columns.SelectMany(input => input.Categories is null && find(input.Name) is { } column
                ? [InColumn(table, column)]
                : new double[input.Width]),
        ];
    }

    private static double In(int rows, Func<int, double> value)
    {
        var (first, least, most) = (double.NaN, double.PositiveInfinity, double.NegativeInfinity);
        for (var row = 0; row < rows; row++)
        {
            if (value(row) is var number && float.IsFinite((float)number) && !Cells.IsOverRange((float)number))
            {
                first = double.IsNaN(first) ? number : first;
                (least, most) = (Math.Min(least, number), Math.Max(most, number));
                if (number == 0 || (most > least && !Digits.HaveOffset(least, most)))
                {
                    return 0;
                }
            }
        }

        return most > least ? first : 0;
    }
}
