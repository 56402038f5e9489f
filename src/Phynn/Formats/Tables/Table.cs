using System.Runtime.CompilerServices;
using Phynn.Data;

namespace Phynn.Formats.Tables;

/// <summary>Rows of cells, [row][column] in one array that may be longer than they need.</summary>
internal sealed partial record Table(string Place, float[] Values, int Rows, int Width, IReadOnlyList<Column> Columns)
{
    public const int MostColumns = 1 << 20;

    public bool HasHeader { get; init; }

    /// <summary>The time of each row, if the file tells it.</summary>
    public TimeAxis? Time { get; init; }

    /// <summary>The series that the rows form, if the file shows that they are recordings.</summary>
    public SeriesBounds? Series { get; init; }

    /// <summary>Columns that are no channels, such as the time. A user or a model may still name them.</summary>
    public IReadOnlyList<Column> SetAside { get; init; } = [];

    /// <summary>All the columns of the file, in its order.</summary>
    public IReadOnlyList<Column> FileColumns =>
        SetAside.Count == 0
            ? Columns
            : [.. Columns.Concat(SetAside).OrderBy(column => column.Position).ThenBy(column => column.Index)];

    /// <summary>Whether an instrument's settings come with it.</summary>
    public bool HasSettings { get; init; }

    /// <summary>The step from row to row that those settings give, of whatever quantity.</summary>
    public double? Interval { get; init; }

    /// <summary>The rows that follow a line which marks a section.</summary>
    public IReadOnlySet<int> Sections { get; init; } = new HashSet<int>();

    /// <summary>Whether its time and its series have been looked for.</summary>
    public bool IsArranged { get; init; }

    /// <summary>The file's line of the first row, and of each row that does not follow the one before.</summary>
    public IReadOnlyList<(int Row, long Line)>? Lines { get; init; }

    /// <summary>What the file calls a line.</summary>
    public string LineWord { get; init; } = "row";

    public float this[int row, Column column] => Values[(row * Width) + column.Index];

    /// <summary>"data.csv, line 7, column 'mass'".</summary>
    public string Locate(int row, Column column) => $"{Place}, {Line(row)}, {column}";

    /// <summary>"line 7".</summary>
    public string Line(int row)
    {
        var (first, line) = Lines?.Last(jump => jump.Row <= row) ?? (0, 1);
        return $"{LineWord} {line + row - first}";
    }

    /// <summary>A cell with all the digits that were kept, or NaN.</summary>
    public double Double(int row, Column column) =>
        float.IsNaN(this[row, column]) ? double.NaN : column.Exact?[row] ?? this[row, column];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Doubles(Column column)
    {
        var values = GC.AllocateUninitializedArray<double>(Rows);
        for (var row = 0; row < Rows; row++)
        {
            values[row] = Double(row, column);
        }

        return values;
    }

    public string Text(int row, Column column) => Math.Abs(this[row, column]) >= Categories.LargestNumber
        ? FormattableString.Invariant($"{Double(row, column)}")
        : column.Text(this[row, column]);

    /// <summary>Whether every row has the same value, or none has any.</summary>
    public bool IsConstant(Column column)
    {
        bool IsAsFirst(int row) => float.IsNaN(this[0, column])
            ? BitConverter.SingleToInt32Bits(this[row, column]) == BitConverter.SingleToInt32Bits(this[0, column])
            : Double(row, column) == Double(0, column);
        return (column.NonNumbers == Rows && !column.HasText) || Enumerable.Range(0, Rows).All(IsAsFirst);
    }

    public Table Without(IReadOnlyList<Column> columns) =>
        this with { Columns = [.. Columns.Except(columns)], SetAside = [.. SetAside.Union(columns)] };

    /// <summary>
    /// These rows, each once, in this order. The columns pass to the new table, and this one is spent.
    /// </summary>
    public Table Select(int[] rows)
    {
        if (rows.Length == Rows && rows.Index().All(row => row.Item == row.Index))
        {
            return this;
        }

        var (values, lines, jump) = (new float[rows.Length * Width], new long[Rows], 0);
        for (var row = 0; row < Rows; row++)
        {
            var jumps = jump < Lines?.Count && Lines[jump].Row == row;
            lines[row] = jumps ? Lines![jump++].Line : row == 0 ? 1 : lines[row - 1] + 1;
        }

        for (var row = 0; row < rows.Length; row++)
        {
            Array.Copy(Values, rows[row] * Width, values, row * Width, Width);
        }

        int[] dropped = rows.Length < Rows ? [.. Enumerable.Range(0, Rows).Except(rows)] : [];
        double[] Chosen(double[] all) => Array.ConvertAll(rows, row => all[row]);
        foreach (var column in FileColumns)
        {
            column.Exact = column.Exact is null ? null : Chosen(column.Exact);
            Array.ForEach(dropped, row => column.Remove(this[row, column]));
        }

        return this with
        {
            Values = values,
            Rows = rows.Length,
            Lines = [.. rows.Select((row, index) => (index, lines[row]))],
            Time = Time is null ? null : Time with { Values = Chosen(Time.Values) },
            Sections = new HashSet<int>(),
        };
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
}
