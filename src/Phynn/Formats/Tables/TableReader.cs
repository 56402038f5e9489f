using System.Runtime.CompilerServices;

namespace Phynn.Formats.Tables;

/// <summary>Reads the rows under a heading into a table, in one pass and one array.</summary>
internal sealed class TableReader(Heading heading, char mark, string place, Reading reading)
{
    // Those of the file, and then the second part of each that is complex.
    private readonly Column[] columns = TableColumns.Of(heading, place, reading);
    private readonly int width = heading.Width;
    private readonly List<(int Row, long Line)> lines = [];
    private float[] values = [];
    private Column[] exact = [];
    private int rows;
    private long lastLine = -1;
    private int comments;
    private int emptyRows;
    private string? grouped;
    private string? otherMark;

    public string LineWord { get; init; } = "line";

    /// <summary>Whether the file's last line has no line end, so that it may be cut.</summary>
    public bool IsOpenEnded { get; init; }

    public Table Read(RowReader reader, long mostRows)
    {
        var length = MemoryLimit.RequireArray((double)mostRows * columns.Length, 4, place, "Use a part of the data.");
        values = GC.AllocateUninitializedArray<float>(length);
        exact = reading.KnowsRecordings ? TableColumns.KeepDigits(columns, heading, mark, (int)mostRows, reading) : [];
        var marks = new Marks(heading, place, LineWord);
        var (gap, total) = (0, (SampleRow?)null);
        var (end, cut) = (new FileEnd(place, LineWord), (SampleRow?)null);
        while (reader.Next())
        {
            // A row that seemed cut is whole, since a line follows it.
            Add(cut);
            cut = null;
            if (reader.Line < heading.FirstLine || IsComment(reader))
            {
                continue;
            }

            if (Extent(reader) == 0)
            {
                gap++;
                continue;
            }

            if (reading.KnowsRecordings && marks.Skips(reader))
            {
                gap = 0;
                continue;
            }

            // Among names or classes, "Total" is one more of them unless it comes last and only there.
            Add(total);
            marks.Before(rows);
            var isTotal = !heading.StartsWithNumbers && rows > 1 && width > 1 && Marks.IsTotal(reader[0]);
            total = isTotal && reading.KnowsRecordings && total is null
                && !columns[0].Words.Contains(Cells.Clean(reader[0]))
                ? reader.Current()
                : null;
            (emptyRows, gap) = (emptyRows + (rows > 0 ? gap : 0), 0);
            if (total is null && IsOpenEnded && reading.KnowsRecordings && end.StopsEarly(reader[Extent(reader) - 1])
                && Extent(reader) == reader.Count)
            {
                cut = reader.Current();
            }
            else if (total is null)
            {
                Add(reader);
            }
        }

        marks.Tell(reading, total);
        end.Tell(cut, heading.Settings.Promise(rows, marks.Sections), reading);
        var table = Finish() with { Sections = marks.Sections.Keys.ToHashSet() };
        return heading.Settings.ApplyTo(UnequalChannels.Of(table, heading.Settings, reading), marks.Sections);
    }

    private void Add(SampleRow? row)
    {
        if (row is not null)
        {
            using var held = new ListedRows([row]);
            held.Next();
            Add(held);
        }
    }

    private void Add(RowReader reader)
    {
        RequireWidth(reader);
        if (rows * columns.Length == values.Length)
        {
            throw new InputException($"{place}: it grew while it was read. Try again when it is complete.");
        }

        if (reader.Line != lastLine + 1)
        {
            lines.Add((rows, reader.Line));
        }

        ReadRow(reader, values.AsSpan(rows * columns.Length, columns.Length));
        (lastLine, rows) = (reader.Line, rows + 1);
    }

    // In a table of one column, a pair of quotes is an empty cell and not an empty row.
    private int Extent(RowReader reader)
    {
        var extent = reader.Count;
        while (extent > 0 && reader[extent - 1].Trim() is var cell
            && (cell is "" or "\u001A" || (cell is "\"\"" && width > 1)))
        {
            extent--;
        }

        return extent;
    }

    private bool IsComment(RowReader reader)
    {
        var isComment = reader.Count > 0 && SampleRow.StartsComment(reader[0])
            && (heading.StartsWithNumbers || reader.Count != width);
        comments += isComment ? 1 : 0;
        return isComment;
    }

    private void RequireWidth(RowReader reader)
    {
        if ((reader.Count < heading.LeastWidth && heading.Settings.ChannelLengths.Length < 2)
            || (reader.Count > width && Extent(reader) > width))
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
        var held = row[..Math.Min(width, reader.Count)];
        row[width..].Clear();
        for (var j = reader.ReadNumbers(held, 0, mark); j < held.Length; j = reader.ReadNumbers(held, j + 1, mark))
        {
            if (row.Length == width || !ReadComplex(reader[j], j, row))
            {
                row[j] = ReadOther(reader[j], columns[j], reader.Line);
            }
        }

        for (var j = held.Length; j < width; j++)
        {
            row[j] = columns[j].Add("");
        }

        foreach (var column in exact)
        {
            var j = column.Index;
            column.Exact![rows] = float.IsNaN(row[j]) ? double.NaN
                : Cells.TryDecimal(reader[j], mark, out var number)
                    || Cells.TryWide(Cells.Clean(reader[j]), mark, out number) ? number
                : row[j];
        }
    }

    private bool ReadComplex(ReadOnlySpan<char> cell, int j, Span<float> row)
    {
        var second = Array.FindIndex(columns, width, column => column.Position == j);
        if (second < 0 || ComplexCell.Parse(Cells.Clean(cell)) is not { } parts)
        {
            var text = second < 0 ? null : Cells.Clean(cell);
            row[Math.Max(j, second)] = text is null || Cells.IsNumber(text) ? 0 : columns[second].Add(text);
            return false;
        }

        (row[j], row[second]) = parts;
        return true;
    }

    private float ReadOther(ReadOnlySpan<char> cell, Column column, long line)
    {
        var bare = cell is ['"', .. var inner, '"'] && !inner.Contains('"') ? inner : cell;
        if (column.TryAddKnown(bare, out var value) || Cells.TryPlainNumber(bare, mark, out value))
        {
            return value;
        }

        if (column.HoldsMoments && column.Words.Count == Column.MostWords && Moment.Parse(bare.Trim()) is { } moment)
        {
            return column.Add(moment);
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

    private Table Finish()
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
        [
            .. columns.Where(column => !heading.Hidden.Contains(column.Index)
                && (column.IsNamed || column.NonNumbers < rows || column.Words.Count > 0)),
        ];
        if (kept.Length == 0)
        {
            throw new InputException($"{place}: there are no data in it. Is it the right file?");
        }

        if (kept.Count(column => column.Index < width) is var count && kept[count - 1].Index >= count)
        {
            var skipped = kept[count - 1].Index + 1 - count;
            reading.Note(
                place,
                heading.Hidden.Length > 0
                    ? $"took {Quoted.Count(skipped, "column")} beside the table as its settings."
                    : $"skipped {Quoted.Count(skipped, "empty column")}.");
        }

        kept = columns.Length == width ? kept : [.. kept.OrderBy(column => column.Position)];

        return new Table(place, values, rows, columns.Length, kept)
        {
            HasHeader = heading.Names is not null,
            Lines = lines,
            LineWord = LineWord,
        };
    }
}
