namespace Phynn.Formats.Readers;

/// <summary>Fills in a matrix of which only the entries that are not zero are stored.</summary>
internal static class SparseMatrix
{
    /// <summary>From compressed columns: the row of each entry, and the first entry of each column.</summary>
    public static StoredArray OfColumns(
        long rows, NdArray rowIndices, NdArray columnStarts, StoredArray entries, string place)
    {
        var (indices, starts) = (rowIndices.ToLongs(), columnStarts.ToLongs());
        if (starts is not [0, ..] || starts[^1] > indices.Length
            || starts.Zip(starts.Skip(1)).Any(pair => pair.First > pair.Second))
        {
            throw Misfit(place);
        }

        var columns = new long[starts[^1]];
        for (var column = 0; column < starts.Length - 1; column++)
        {
            columns.AsSpan((int)starts[column]..(int)starts[column + 1]).Fill(column);
        }

        return entries.Map(part => Fill((rows, starts.Length - 1), indices[..columns.Length], columns, part, place));
    }

    /// <summary>From the row and the column of each entry, counted from 0.</summary>
    public static NdArray Fill(
        (long Rows, long Columns) size, long[] rows, long[] columns, NdArray entries, string place)
    {
        if (size.Rows < 0 || size.Columns < 0 || entries.Length < rows.Length
            || rows.Any(row => row < 0 || row >= size.Rows)
            || columns.Any(column => column < 0 || column >= size.Columns))
        {
            throw Misfit(place);
        }

        RequireFilled(size, rows.Length, place);
        var dense = new float[MemoryLimit.RequireArray((double)size.Rows * size.Columns, 4, place, "Use a part.")];
        var values = entries.ToFloats();
        for (var k = 0; k < rows.Length; k++)
        {
            dense[(rows[k] * size.Columns) + columns[k]] = values[k];
        }

        return new NdArray(dense, (int)size.Rows, (int)size.Columns);
    }

    /// <summary>Keeps a small file from claiming much memory.</summary>
    public static void RequireFilled((long Rows, long Columns) size, long entries, string place)
    {
        if (Math.Max(1.0, size.Rows) * Math.Max(1, size.Columns) > 1e7 + (1e4 * entries))
        {
            throw new InputException(
                $"{place}: this sparse matrix has {size.Rows}x{size.Columns} places for "
                + $"{Quoted.Count(entries, "value")}, too few to fill it in. Remove its empty rows and columns.");
        }
    }

    private static InputException Misfit(string place) =>
        FileFaults.Damaged(place, "the indices of its sparse matrix do not fit the matrix");
}
