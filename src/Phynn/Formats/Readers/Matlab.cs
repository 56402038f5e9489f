namespace Phynn.Formats.Readers;

/// <summary>The kinds of variable that MATLAB's file formats store alike.</summary>
internal static class Matlab
{
    public const int DeepestNesting = 16;
    public const int MostCells = 5_000_000;

    // A matrix of cells with more columns than this is no list of records.
    private const int MostCellColumns = 64;

    /// <summary>An instance of a class. Only MATLAB knows how to read its insides.</summary>
    public static NamedArray Instance(string name, string path, string className)
    {
        var remedy = className switch
        {
            "table" or "timetable" => "Save it with writetable, writetimetable or parquetwrite.",
            "string" or "categorical" => "Convert it with cellstr.",
            "datetime" or "duration" => "Convert it with posixtime or seconds.",
            _ when className is "timeseries" || className.StartsWith("Simulink.", StringComparison.Ordinal) =>
                "Log it as 'Structure With Time', and save that structure by itself.",
            _ => "Save its numbers as plain arrays.",
        };
        var isRemark = className is "string" or "datetime" or "duration" or "function_handle";
        return NamedArray.Unreadable(
            name, path, $"a MATLAB {Quoted.Plain(className)}", remedy, isRemark ? 0 : NamedArray.UnknownSize);
    }

    public static NamedArray TooLarge(string name, string path) => NamedArray.Unreadable(
        name, path, $"nested over {DeepestNesting} deep, or of too many cells", "Save its numbers as plain arrays.", 0);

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
    /// Joins the elements of a cell array or of an array of structures, name by name. Single words and numbers become
    /// one array, and anything larger a list. The columns of a matrix of larger cells become "name/1", "name/2", ….
    /// </summary>
    /// <param name="name">The name of the whole.</param>
    /// <param name="elements">The arrays within each element, in column-major order.</param>
    /// <param name="shape">The shape of the whole.</param>
    /// <param name="path">The file.</param>
    public static List<NamedArray> Gather(string name, List<List<NamedArray>> elements, int[] shape, string path)
    {
        if (elements.Count == 0)
        {
            return [new NamedArray(name, () => StoredArray.Empty)];
        }

        List<NamedArray> gathered = [];
        foreach (var group in elements.SelectMany(arrays => arrays).GroupBy(array => array.Name))
        {
            NamedArray[] cells = [.. group];
            if (cells.Length != elements.Count)
            {
                var remedy = "Give each element the same fields.";
                gathered.Add(NamedArray.Unreadable(group.Key, path, "only in some elements", remedy, 0));
            }
            else if (shape is [> 1, > 1] && shape.Min() <= MostCellColumns && !Array.TrueForAll(cells, IsSingle))
            {
                var columns = shape[0] >= shape[1]
                    ? cells.Chunk(shape[0])
                    : Enumerable.Range(0, shape[0]).Select(row => cells.Where((_, i) => i % shape[0] == row).ToArray());
                gathered.AddRange(
                    columns.Select((column, j) => Join($"{group.Key}/{j + 1}", column, [column.Length], path)));
            }
            else
            {
                gathered.Add(Join(group.Key, cells, shape, path));
            }
        }

        return gathered;
    }

    private static bool IsSingle(NamedArray cell) => cell.IsReadable && cell.Value is { IsPlain: true, Size: <= 1 };

    private static NamedArray Join(string name, NamedArray[] cells, int[] shape, string path)
    {
        if (Array.Find(cells, cell => !cell.IsReadable) is { } unreadable)
        {
            return unreadable;
        }

        if (Array.Exists(cells, cell => cell.Value.Items is not null))
        {
            return cells.Length == 1 ? cells[0] : NamedArray.Unreadable(
                name, path, "a cell of cells", "Put one matrix in each cell.", cells.Sum(cell => cell.Size));
        }

        if (!Array.TrueForAll(cells, IsSingle))
        {
            var whole = cells is [var only] ? only.Value : StoredArray.List([.. cells.Select(cell => cell.Value)]);
            return new NamedArray(name, () => whole) { IsGathered = true };
        }

        Array values = Array.Exists(cells, cell => cell.Value.Real.IsText)
            ? Array.ConvertAll(cells, cell => cell.Value.Real.ToStrings().FirstOrDefault(""))
            : Array.ConvertAll(cells, cell => cell.Value.Real.ToDoubles().FirstOrDefault(double.NaN));
        return new NamedArray(name, () => new StoredArray(NdArray.FromColumnMajor(values, shape)))
        {
            IsGathered = name.Contains('/'),
        };
    }
}
