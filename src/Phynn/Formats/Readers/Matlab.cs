namespace Phynn.Formats.Readers;

/// <summary>The kinds of variable that both of MATLAB's file formats store alike.</summary>
internal static class Matlab
{
    public const int DeepestNesting = 16;

    public static NamedArray Complex(string name, string path) => NamedArray.Unreadable(
        name, path, "complex", "Save its real and imaginary parts as separate features.");

    public static NamedArray Other(string name, string path) => NamedArray.Unreadable(
        name, path, "a MATLAB object, table or nested cell",
        "Convert it with table2array, cell2mat, double or cellstr.");

    /// <summary>The rows of a column-major matrix of characters, without their padding.</summary>
    public static NdArray Strings(string letters, int rows)
    {
        var width = rows == 0 ? 0 : letters.Length / rows;
        string Row(int row) =>
            string.Concat(Enumerable.Range(0, width).Select(j => letters[(j * rows) + row])).TrimEnd();
        return width == 0 ? NdArray.Vector([""]) : NdArray.Vector([.. Enumerable.Range(0, rows).Select(Row)]);
    }

    public static string Letters(NdArray codes) => string.Concat(codes.ToLongs().Select(code => (char)code));

    /// <summary>
    /// Cells that each hold one word or one number, as an array of words. Null if they hold anything else.
    /// </summary>
    public static NdArray? Words(IReadOnlyList<NamedArray> cells, int[] shape) =>
        cells.Count == shape.Aggregate(1.0, (a, b) => a * b)
            && cells.All(cell => cell.IsReadable && cell.Value.Length <= 1)
            ? NdArray.FromColumnMajor(cells.Select(cell => cell.Value.ToStrings().FirstOrDefault("")).ToArray(), shape)
            : null;

    /// <summary>Fills in a matrix that is stored as compressed columns.</summary>
    public static NdArray Dense(long rows, NdArray rowIndices, NdArray columnStarts, NdArray entries, string place)
    {
        var (indices, starts, values) = (rowIndices.ToLongs(), columnStarts.ToLongs(), entries.ToFloats());
        var columns = starts.Length - 1;
        if (columns < 0 || rows < 0 || starts[0] != 0 || starts[^1] > Math.Min(indices.Length, values.Length)
            || starts.Zip(starts.Skip(1)).Any(pair => pair.First > pair.Second)
            || indices.Take((int)starts[^1]).Any(row => row < 0 || row >= rows))
        {
            throw FileFaults.Damaged(place, "the indices of its sparse matrix do not fit the matrix");
        }

        if ((double)rows * Math.Max(1, columns) > 1e7 + (1e4 * starts[^1]))
        {
            throw new InputException(
                $"{place}: this sparse matrix has {rows}x{columns} places for {Quoted.Count(starts[^1], "value")}, "
                + "too few to fill it in. Remove its empty rows and columns.");
        }

        var dense = new float[MemoryLimit.RequireArray((double)rows * columns, 4, place, "Use a part of the data.")];
        for (var column = 0; column < columns; column++)
        {
            for (var k = starts[column]; k < starts[column + 1]; k++)
            {
                dense[(indices[k] * columns) + column] = values[k];
            }
        }

        return new NdArray(dense, (int)rows, columns);
    }
}
