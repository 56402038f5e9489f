using Phynn.Formats.Recordings;

namespace Phynn.Formats.Tables;

/// <summary>Tells which columns need more than a float's seven digits, so that only those cost the memory.</summary>
internal static class Digits
{
    // A range of this share of its values spans some ten thousand floats.
    private const double Narrow = 1e-3;

    // In a wider table, as of pixels, a column that starts with one number over and over is not suspected.
    private const int FewColumns = 64;
    private const int FirstColumns = 4;
    private const int LookedAt = 1000;

    /// <summary>Whether numbers vary only in their last digits.</summary>
    public static bool HaveOffset(double least, double most) => most > least && most - least < Narrow * Math.Abs(most);

    /// <summary>Whether a column may turn out to be time, or to have a large offset, by its first rows.</summary>
    /// <param name="column">The column.</param>
    /// <param name="rows">How many there are to look at.</param>
    /// <param name="value">The number in a row, or NaN.</param>
    /// <param name="width">The table's number of columns.</param>
    public static bool MayMatter(Column column, int rows, Func<int, double> value, int width)
    {
        var (least, most, last) = (double.PositiveInfinity, double.NegativeInfinity, double.NaN);
        var (rises, falls) = (0, 0);
        for (var row = 0; row < Math.Min(rows, LookedAt); row++)
        {
            if (value(row) is var number && double.IsFinite(number))
            {
                (rises, falls) = (rises + (number > last ? 1 : 0), falls + (number < last ? 1 : 0));
                (least, most, last) = (Math.Min(least, number), Math.Max(most, number), number);
            }
        }

        return least == most
            ? Math.Abs(most) > ushort.MaxValue || rows == 1
                || (width <= FewColumns && (most >= 1000 || !double.IsInteger(most)))
            : HaveOffset(least, most) || (most > least && 3 * Math.Min(rises, falls) <= Math.Max(rises, falls)
                && (column.Index < FirstColumns || TimeColumns.IsNamedSo(column)));
    }

    /// <summary>Keeps all the digits of those columns of an array in which they may matter.</summary>
    /// <param name="columns">The columns of the table.</param>
    /// <param name="values">[row][column].</param>
    public static void Keep(IReadOnlyList<Column> columns, double[] values)
    {
        var (width, rows) = (columns.Count, values.Length / columns.Count);
        foreach (var column in columns)
        {
            if (MayMatter(column, rows, row => values[(row * width) + column.Index], width))
            {
                column.Exact = new double[rows];
                for (var row = 0; row < rows; row++)
                {
                    column.Exact[row] = values[(row * width) + column.Index];
                }
            }
        }
    }
}
