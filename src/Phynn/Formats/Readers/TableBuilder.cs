using Phynn.Data;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Readers;

/// <summary>Makes a table of values that a reader has already parsed. A cell that is never set is empty.</summary>
internal sealed class TableBuilder
{
    private readonly string place;
    private readonly Column[] columns;
    private readonly List<int> lengths = [];
    private readonly List<(int Row, long Line)> lines = [(0, 1)];
    private float[] cells = [];
    private double[] numbers = [];

    /// <summary>The columns of a file that gives them no names.</summary>
    public TableBuilder(string place, int width)
        : this(place, width, Column.Unnamed)
    {
    }

    public TableBuilder(string place, IReadOnlyList<string> names)
        : this(place, names.Count, Named(names))
    {
    }

    private TableBuilder(string place, int width, Func<int, Column> column)
    {
        this.place = place;
        columns = width is > 0 and <= Table.MostColumns
            ? [.. Enumerable.Range(0, width).Select(column)]
            : throw new InputException(
                $"{place}: it has {width} columns, and a table has 1 to {Table.MostColumns}. Is it the right file?");
    }

    public int Rows { get; private set; }

    public int Width => columns.Length;

    public static InputException NoData(string place) => new($"{place}: it holds no data. Is it the right file?");

    /// <summary>Makes room for more rows, and returns the first of them.</summary>
    public int AddRows(long count)
    {
        var (first, needed) = (Rows, ((double)Rows + count) * Width);
        if (needed > cells.Length)
        {
            var room = Math.Max(needed, Math.Min(1.5 * cells.Length, Array.MaxLength));
            Array.Resize(ref cells, MemoryLimit.RequireArray(room, 12, place, "Use a part of the data."));
            Array.Resize(ref numbers, cells.Length);
        }

        Rows += (int)count;
        cells.AsSpan((first * Width)..(Rows * Width)).Fill(Column.Empty);
        numbers.AsSpan((first * Width)..(Rows * Width)).Fill(double.NaN);
        return first;
    }

    /// <summary>The same for rows that are one series.</summary>
    public int AddSeries(long length)
    {
        var first = AddRows(length);
        lengths.Add((int)length);
        return first;
    }

    /// <summary>Records the line that a message about this row should name.</summary>
    public void Locate(int row, long line)
    {
        if (line - lines[^1].Line != row - lines[^1].Row)
        {
            lines.Add((row, line));
        }
    }

    /// <summary>A NaN leaves the cell empty.</summary>
    public void Set(int row, int column, double number)
    {
        if (float.IsFinite((float)number) && !Cells.IsOverRange((float)number))
        {
            (cells[(row * Width) + column], numbers[(row * Width) + column]) = ((float)number, number);
        }
        else if (!double.IsNaN(number))
        {
            Set(row, column, double.IsFinite(number) ? FormattableString.Invariant($"{number}") : "inf");
        }
    }

    /// <summary>Sets rows of so many values each, from this cell on.</summary>
    public void SetBlock(int row, int column, ReadOnlySpan<double> values, int width)
    {
        for (var i = 0; i < values.Length; i++)
        {
            Set(row + (i / width), column + (i % width), values[i]);
        }
    }

    public void Set(int row, int column, string word)
    {
        if (word.Length > 0)
        {
            cells[(row * Width) + column] = columns[column].Add(word);
        }
    }

    /// <summary>Text that may be a number, as a label often is. A long one stays text, to keep its digits.</summary>
    public void Parse(int row, int column, string text)
    {
        if (Cells.TryPlainNumber(text, '.', out var number) && Math.Abs(number) < Categories.LargestNumber)
        {
            Set(row, column, number);
        }
        else
        {
            Set(row, column, Cells.Clean(text));
        }
    }

    public Table ToTable()
    {
        if (Rows == 0)
        {
            throw NoData(place);
        }

        var empty = BitConverter.SingleToInt32Bits(Column.Empty);
        for (var i = 0; i < Rows * Width; i++)
        {
            if (BitConverter.SingleToInt32Bits(cells[i]) == empty)
            {
                columns[i % Width].Add("");
            }
        }

        Array.Resize(ref numbers, Rows * Width);
        Digits.Keep(columns, numbers);
        return new Table(place, cells, Rows, Width, columns)
        {
            HasHeader = columns[0].IsNamed,
            Series = lengths.Count > 0 ? new SeriesBounds(lengths) : null,
            Lines = lines,
        };
    }

    // A name that comes again gets the number of its column.
    private static Func<int, Column> Named(IReadOnlyList<string> names)
    {
        HashSet<string> seen = [];
        return index =>
            new Column(index, seen.Add(names[index]) ? names[index] : $"{names[index]} {index + 1}") { IsNamed = true };
    }
}
