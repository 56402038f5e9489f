using Phynn.Formats.Tables;

namespace Phynn.Formats.Recordings;

/// <summary>
/// Knows a meter's buffer that was saved without settings. A row is its readings, with an over-range mark for each
/// that was not taken, and then perhaps the time and a status word.
/// </summary>
internal static class MeterBuffer
{
    private const int FewestRows = 10;
    private const int MostColumns = 16;

    public static bool IsOne(Table table) => HasUnmeasured(table) || Clock(table) is not null;

    /// <summary>The time, where no header names it. The first two columns are readings, even if they rise.</summary>
    public static Column? Clock(Table table)
    {
        if (table is not { HasHeader: false, Rows: >= FewestRows, Columns: { Count: > 2 and <= MostColumns } columns })
        {
            return null;
        }

        bool Ticks(Column column) => table[0, column] >= 0 && table.AllSteps(column, step => step >= 0)
            && !ColumnRoles.CountsRows(table, column) && TimeColumns.IsEven(table.Doubles(column), 0.8);
        var endsInStatus = float.IsInteger(table[0, columns[^1]]) && table.IsConstant(columns[^1]);
        return columns.Skip(2).TakeLast(HasUnmeasured(table) || endsInStatus ? 2 : 0).LastOrDefault(Ticks);
    }

    private static bool HasUnmeasured(Table table) => table.Columns.Any(
        column => table.Numbers(column) == 0 && column.Words is [var word] && Cells.IsOverRange(word));
}
