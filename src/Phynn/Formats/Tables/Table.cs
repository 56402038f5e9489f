using System.Runtime.CompilerServices;
using Phynn.Data;

namespace Phynn.Formats.Tables;

/// <summary>Rows of cells, [row][column] in one array that may be longer than they need.</summary>
internal sealed record Table(string Place, float[] Values, int Rows, int Width, IReadOnlyList<Column> Columns)
{
    public const int MostColumns = 1 << 20;

    public bool HasHeader { get; init; }

    /// <summary>The time of each row, if the file tells it.</summary>
    public TimeAxis? Time { get; init; }

    /// <summary>The series that the rows form, if the file shows that they are recordings.</summary>
    public SeriesBounds? Series { get; init; }

    /// <summary>The file's line of the first row, and of each row that does not follow the one before.</summary>
    public IReadOnlyList<(int Row, long Line)>? Lines { get; init; }

    /// <summary>What the file calls a line.</summary>
    public string LineWord { get; init; } = "row";

    public float this[int row, Column column] => Values[(row * Width) + column.Index];

    /// <summary>An array's first axis as rows. A name, if given, names the columns.</summary>
    public static Table Of(NdArray array, string place, string? name = null)
    {
        var rows = array.Shape.Length == 0 ? 1 : array.Shape[0];
        var width = array.Length > 0
            ? array.Length / rows
            : throw new InputException($"{place}: the array is empty. Is it the right one?");
        if (width > MostColumns)
        {
            throw new InputException($"{place}: it has {width} columns, and the limit is {MostColumns}. Transpose it.");
        }

        var columns = new Column[width];
        for (var j = 0; j < width; j++)
        {
            columns[j] = name is null
                ? Column.Unnamed(j)
                : new Column(j, width == 1 ? name : $"{name} {j + 1}") { IsNamed = true };
        }

        var values = array.Values is string[] words ? FromWords(words, columns) : FromNumbers(array, columns);
        return new Table(place, values, rows, width, columns);
    }

    /// <summary>"data.csv, line 7, column 'mass'".</summary>
    public string Locate(int row, Column column)
    {
        var (first, line) = Lines?.Last(jump => jump.Row <= row) ?? (0, 1);
        return $"{Place}, {LineWord} {line + row - first}, {column}";
    }

    public int Numbers(Column column) => Rows - column.NonNumbers;

    /// <summary>The different numbers in a column, in order, or null if they are more than the limit.</summary>
    public float[]? DistinctNumbers(Column column, int limit)
    {
        var seen = new HashSet<int>();
        for (var row = 0; row < Rows && seen.Count <= limit; row++)
        {
            if (!float.IsNaN(this[row, column]))
            {
                seen.Add(BitConverter.SingleToInt32Bits(this[row, column] + 0f));
            }
        }

        if (seen.Count > limit)
        {
            return null;
        }

        var (numbers, count) = (new float[seen.Count], 0);
        foreach (var bits in seen)
        {
            numbers[count++] = BitConverter.Int32BitsToSingle(bits);
        }

        Array.Sort(numbers);
        return numbers;
    }

    /// <summary>The first row whose cell in this column passes the test, or −1.</summary>
    public int Find(Column column, Func<float, bool> test)
    {
        for (var row = 0; row < Rows; row++)
        {
            if (test(this[row, column]))
            {
                return row;
            }
        }

        return -1;
    }

    /// <summary>Whether every step from one row to the next passes the test.</summary>
    public bool AllSteps(Column column, Func<float, bool> test)
    {
        var row = 1;
        while (row < Rows && test(this[row, column] - this[row - 1, column]))
        {
            row++;
        }

        return row == Rows;
    }

    /// <summary>A copy as rows × columns: of numbers, or of text if any column has some.</summary>
    public NdArray ToArray()
    {
        var cells =
            Enumerable.Range(0, Rows).SelectMany(row => Columns.Select(column => (column, cell: this[row, column])));
        Array values = Columns.Any(column => column.HasText)
            ? cells.Select(at => at.column.Text(at.cell)).ToArray()
            : cells.Select(at => at.cell).ToArray();
        return new NdArray(values, Rows, Columns.Count);
    }

    public Table Transpose(string? name) => Of(ToArray().ReverseAxes(), Place, name);

    private static float[] FromWords(string[] words, Column[] columns)
    {
        var values = new float[words.Length];
        for (var i = 0; i < values.Length; i++)
        {
            // A long number, such as a date, would lose digits as a float.
            var column = columns[i % columns.Length];
            var isDone = column.TryAddKnown(words[i], out values[i])
                || (Cells.TryPlainNumber(words[i], '.', out values[i])
                    && Math.Abs(values[i]) < Categories.LargestNumber);
            if (!isDone)
            {
                values[i] = column.Add(Cells.Clean(words[i]));
            }
        }

        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float[] FromNumbers(NdArray array, Column[] columns)
    {
        var values = array.ToFloats();
        for (var i = 0; i < values.Length; i++)
        {
            if (!float.IsFinite(values[i]))
            {
                values[i] = columns[i % columns.Length].Add(float.IsNaN(values[i]) ? "NaN" : "inf");
            }
        }

        return values;
    }
}
