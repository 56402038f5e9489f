using System.Runtime.CompilerServices;
using nietras.SeparatedValues;

namespace Phynn.Formats.Tables;

/// <summary>Steps through the rows of a file, and gives their cells as they are written.</summary>
internal abstract class RowReader : IDisposable
{
    /// <summary>The line on which the row starts, from 1.</summary>
    public long Line { get; protected set; }

    public int Count { get; protected set; }

    /// <summary>The whole line, if spaces part its cells.</summary>
    protected virtual string? Spaced => null;

    public abstract ReadOnlySpan<char> this[int index] { get; }

    public abstract bool Next();

    public abstract void Dispose();

    /// <summary>Reads plain numbers from a cell on. Returns the index of the first cell that is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual int ReadNumbers(Span<float> values, int from, char mark)
    {
        while (from < values.Length && Cells.TryPlainNumber(this[from], mark, out values[from]))
        {
            from++;
        }

        return from;
    }

    public SampleRow Current()
    {
        var raw = new string[Count];
        for (var i = 0; i < raw.Length; i++)
        {
            raw[i] = this[i].Trim().ToString();
        }

        return new SampleRow(Line, raw) { Spaced = Spaced };
    }

    /// <summary>The next rows, without the empty ones: at most so many, beside comments.</summary>
    public List<SampleRow> Sample(int most)
    {
        List<SampleRow> rows = [];
        for (var (cells, count) = (0, 0); count < most && (cells < 50_000 || rows.Count < 8) && Next(); cells += Count)
        {
            if (Current() is { Extent: > 0 } row)
            {
                rows.Add(row);
                count += row.IsComment ? 0 : 1;
            }
        }

        return rows;
    }
}

/// <summary>Rows whose cells are parted by one character, as in RFC 4180.</summary>
internal sealed class SeparatedRows(TextReader text, char separator, bool quotes, long linesBefore) : RowReader
{
    private readonly SepReader reader = new SepReaderOptions(new Sep(separator))
    {
        HasHeader = false,
        DisableColCountCheck = true,
        DisableQuotesParsing = !quotes,
    }.From(text);

    public override ReadOnlySpan<char> this[int index] => reader.Current[index].Span;

    // A short whole number is read straight from the row, in less time than it takes to ask Sep for its cell.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int ReadNumbers(Span<float> values, int from, char mark)
    {
        var row = reader.Current;
        var line = row.Span;
        if (from == values.Length || !line.Overlaps(row[from].Span, out var start))
        {
            return from;
        }

        for (; from < values.Length; from++)
        {
            var (whole, end) = (0, start);
            while (end < line.Length && char.IsAsciiDigit(line[end]))
            {
                whole = (10 * whole) + (line[end++] - '0');
            }

            if (end - start is > 0 and <= 9 && end < line.Length && line[end] == separator)
            {
                (values[from], start) = (whole, end + 1);
                continue;
            }

            var cell = row[from].Span;
            if (!Cells.TryPlainNumber(cell, mark, out values[from]))
            {
                break;
            }

            start += cell.Length + 1;
        }

        return from;
    }

    public override bool Next()
    {
        if (!reader.MoveNext())
        {
            return false;
        }

        // Sep misnumbers the first row of a file that it reads without a header.
        Line = linesBefore + (Line == 0 ? 1 : reader.Current.LineNumberFrom);
        Count = reader.Current.ColCount;
        return true;
    }

    public override void Dispose() => reader.Dispose();
}

/// <summary>Rows whose cells are parted by runs of spaces and tabs, or that are one cell each.</summary>
internal sealed class SpacedRows(TextReader text, bool split, long linesBefore) : RowReader
{
    private readonly List<(int Start, int Length)> cells = [];
    private string line = "";
    private long linesRead;

    protected override string Spaced => line;

    public override ReadOnlySpan<char> this[int index] => line.AsSpan(cells[index].Start, cells[index].Length);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Next()
    {
        if (text.ReadLine() is not { } next)
        {
            return false;
        }

        line = next;
        cells.Clear();
        for (var at = 0; at < next.Length && cells.Count <= Table.MostColumns; at++)
        {
            if (next[at] is ' ' or '\t')
            {
                continue;
            }

            var start = at;
            at = !split ? next.Length : next[at] == '"' ? Math.Max(at, next.IndexOf('"', at + 1)) : at;
            while (at < next.Length && next[at] is not (' ' or '\t'))
            {
                at++;
            }

            cells.Add((start, at - start));
        }

        (Line, Count) = (linesBefore + ++linesRead, cells.Count);
        return true;
    }

    public override void Dispose() => text.Dispose();
}

/// <summary>Rows that have already been cut into cells.</summary>
internal sealed class ListedRows(IReadOnlyList<SampleRow> rows) : RowReader
{
    private int at = -1;

    public override ReadOnlySpan<char> this[int index] => rows[at].Raw[index];

    public override bool Next()
    {
        if (++at < rows.Count)
        {
            (Line, Count) = (rows[at].Line, rows[at].Raw.Length);
        }

        return at < rows.Count;
    }

    public override void Dispose()
    {
    }
}
