using System.Runtime.CompilerServices;

namespace Phynn.Formats.Tables;

/// <summary>Reads the rows under a heading into a table, in one pass and one array.</summary>
internal sealed class TableReader(Heading heading, char mark, string place, Reading reading)
{
    private readonly Column[] columns = ColumnsOf(heading, place);
    private readonly List<(int Row, long Line)> lines = [];
    private int comments;
    private int emptyRows;
    private string? grouped;
    private string? otherMark;

    public string LineWord { get; init; } = "line";

    public Table Read(RowReader reader, long mostRows)
    {
        var length = MemoryLimit.RequireArray((double)mostRows * columns.Length, 4, place, "Use a part of the data.");
        var values = GC.AllocateUninitializedArray<float>(length);
        var (rows, gap, lastLine) = (0, 0, -1L);
        while (reader.Next())
        {
            if (reader.Line < heading.FirstLine || IsComment(reader))
            {
                continue;
            }

            if (Extent(reader) == 0)
            {
                gap++;
                continue;
            }

            RequireWidth(reader);
            if (rows == mostRows)
            {
                throw new InputException($"{place}: it grew while it was read. Try again when it is complete.");
            }

            if (reader.Line != lastLine + 1)
            {
                lines.Add((rows, reader.Line));
            }

            ReadRow(reader, values.AsSpan(rows * columns.Length, columns.Length));
            (emptyRows, gap, lastLine) = (emptyRows + (rows > 0 ? gap : 0), 0, reader.Line);
            rows++;
        }

        return Finish(values, rows);
    }

    private static Column[] ColumnsOf(Heading heading, string place)
    {
        if (heading.Width > Table.MostColumns)
        {
            throw new InputException(
                $"{place}: it has over {Table.MostColumns} columns. Write one example on each line.");
        }

        var uses = new Dictionary<string, int>();
        var columns = new Column[heading.Width];
        for (var j = 0; j < columns.Length; j++)
        {
            var name = heading.Names?.ElementAtOrDefault(j) ?? "";
            var use = uses[name] = uses.GetValueOrDefault(name) + 1;
            columns[j] = name == ""
                ? Column.Unnamed(j)
                : new Column(j, use == 1 ? name : $"{name} ({use})") { IsNamed = true };
        }

        return columns;
    }

    // In a table of one column, a pair of quotes is an empty cell and not an empty row.
    private int Extent(RowReader reader)
    {
        var extent = reader.Count;
        while (extent > 0 && reader[extent - 1].Trim() is var cell
            && (cell is "" or "\u001A" || (cell is "\"\"" && columns.Length > 1)))
        {
            extent--;
        }

        return extent;
    }

    private bool IsComment(RowReader reader)
    {
        var isComment = reader.Count > 0 && SampleRow.StartsComment(reader[0])
            && (heading.StartsWithNumbers || reader.Count != columns.Length);
        comments += isComment ? 1 : 0;
        return isComment;
    }

    private void RequireWidth(RowReader reader)
    {
        if (reader.Count < heading.LeastWidth || (reader.Count > columns.Length && Extent(reader) > columns.Length))
        {
            throw new InputException(
                $"{place}, {LineWord} {reader.Line}: it has {Quoted.Count(reader.Count, "cell")}, starting with "
                + $"{Quoted.Text(Cells.Clean(reader[0]))}, and the table has {heading.LeastWidth}. Mend or delete it, "
                + "or set data.separator or data.skip_lines if the table was misread.");
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadRow(RowReader reader, Span<float> row)
    {
        var held = row[..Math.Min(row.Length, reader.Count)];
        for (var j = reader.ReadNumbers(held, 0, mark); j < held.Length; j = reader.ReadNumbers(held, j + 1, mark))
        {
            row[j] = ReadOther(reader[j], columns[j], reader.Line);
        }

        for (var j = held.Length; j < row.Length; j++)
        {
            row[j] = columns[j].Add("");
        }
    }

    private float ReadOther(ReadOnlySpan<char> cell, Column column, long line)
    {
        var bare = cell is ['"', .. var inner, '"'] && !inner.Contains('"') ? inner : cell;
        if (column.TryAddKnown(bare, out var value) || Cells.TryPlainNumber(bare, mark, out value))
        {
            return value;
        }

        if (cell.ContainsAny('\n', '\r') && cell.Trim() is not ['"', .., '"'] && cell.Contains('"'))
        {
            throw new InputException(
                $"{place}, {LineWord} {line}, {column}: a quote opens here and does not close. Mend or remove it.");
        }

        var text = Cells.Clean(cell);
        if (Cells.TryNumber(text, mark, out value))
        {
            grouped ??= Cells.IsGrouped(text, mark) ? Remark(text, line, value) : null;
            return value;
        }

        if (reading.Options.DecimalMark is null && Cells.TryPlainNumber(text, mark == '.' ? ',' : '.', out value))
        {
            otherMark ??= Remark(text, line, value);
            return value;
        }

        return column.Add(text);
    }

    private string Remark(string text, long line, float value) =>
        $"{Quoted.Text(text)} on {LineWord} {line} as {Cells.Label(value)}";

    private Table Finish(float[] values, int rows)
    {
        if (rows == 0)
        {
            throw new InputException($"{place}: it has column names and no rows of data. Is it the right file?");
        }

        if (emptyRows > 0)
        {
            reading.Note(place, $"skipped {Quoted.Count(emptyRows, "empty row")}.");
        }

        if (comments > 0)
        {
            reading.Note(place, $"skipped {Quoted.Count(comments, "comment")} among the rows.");
        }

        if (grouped is not null && otherMark is not null)
        {
            throw new InputException(
                $"{place}: it mixes decimal marks. It is not safe to read {grouped}, beside {otherMark}. "
                + "Write every number in the same way.");
        }

        if ((grouped ?? otherMark) is { } remark)
        {
            reading.Note(place, $"read {remark}, and others like it. Set data.decimal_mark if that is wrong.");
        }

        Column[] kept =
            [.. columns.Where(column => column.IsNamed || column.NonNumbers < rows || column.Words.Count > 0)];
        if (kept.Length == 0)
        {
            throw new InputException($"{place}: there are no data in it. Is it the right file?");
        }

        if (kept[^1].Index >= kept.Length)
        {
            reading.Note(place, $"skipped {Quoted.Count(kept[^1].Index + 1 - kept.Length, "empty column")}.");
        }

        return new Table(place, values, rows, columns.Length, kept)
        {
            HasHeader = heading.Names is not null,
            Lines = lines,
            LineWord = LineWord,
        };
    }
}
