namespace Phynn.Formats.Tables;

// What instruments and other programs write above a table: settings, marks, and headers of several lines.
internal sealed partial class Heading
{
    // The name of a last column that only some rows have.
    private string? remarks;

    // Settings may outnumber the data, above a short table or before each of many sections.
    private static List<SampleRow> Body(List<SampleRow> sample)
    {
        static bool IsData(SampleRow row) => !Enumerable.Range(0, row.Texts.Length).Any(row.IsWord);
        var marks = sample.Skip(1).Where(row => row.Extent == 1 && row.IsWord(0)).CountBy(row => row.Texts[0]).ToList();
        var isInSections = marks.Exists(mark => mark.Value > 2) || (marks.Count > 0 && sample.TakeLast(2).Any(IsData));
        return isInSections && sample.FindAll(IsData) is { Count: > 1 } body ? body : sample;
    }

    // The header, if there is one, and the index of the first row of data.
    private (HeaderLines? Header, int Start) FindAmongSettings(DataOptions options, int clean)
    {
        List<SampleRow> written = [.. rows];
        for (var i = Math.Max(0, clean - 4); i < clean; i++)
        {
            Tidy(i);
        }

        var (header, start) = Lines(options, clean);
        foreach (var row in written.Take(start).Where((_, i) => i < (header?.First ?? start) || i > header?.First + 1))
        {
            Settings.Add(row);
        }

        Above = written[..start];
        return (header, start);
    }

    private (HeaderLines? Header, int Start) Lines(DataOptions options, int clean)
    {
        if (Hidden.Length > 0)
        {
            var units = clean > 1 ? Array.ConvertAll(rows[1].Texts, Tables.Units.Bare) : [];
            return (new HeaderLines(0, rows[0].Texts) { UnitsAt = clean > 1 ? 1 : null, ColumnUnits = units }, clean);
        }

        if (HeaderLines.AmongSettings(rows[..clean], extent) is { } scattered)
        {
            return (scattered, clean);
        }

        var last = rows.FindLastIndex(clean - 1, row => IsHeading(row) && !HeaderLines.IsSetting(row));
        var hasSparseUnits = last >= 0 && last + 1 < clean
            && rows[last + 1].Texts.All(text => text == "" || (Tables.Units.IsUnit(text) && !Cells.IsNumber(text)));

        // Under its units, a logger says how each value was got, such as "Avg".
        var hasMethods = last > 0 && last + 1 < clean && rows[last + 1].Texts[0] == ""
            && HeaderLines.AreLoggersUnits(rows[last].Texts, rows[last - 1].Texts);
        last += hasSparseUnits || hasMethods ? 1 : 0;
        var header = last < 0 ? null : HeaderLines.EndingAt(rows, last, extent, NamesIn);
        if (header?.UnitsAt is null && WithIndexName(clean) is { } levels)
        {
            return (levels, clean);
        }

        if (!EndsInSettings(rows[(last + 1)..clean]))
        {
            return header is null ? ByContent(options) : (header, last + 1);
        }

        // What looks like a header may be one more setting, whose value is a word.
        var followsSetting = last > 0 && rows[last - 1] is { Filled: > 1, IsComment: false } above
            && above.Line == rows[last].Line - 1;
        var isAmongSettings = header is { UnitsAt: null, Names: [var name, ..] } && options.Header is null
            && !ColumnRoles.IsTimeName(name) && (followsSetting || (last == 0 && name == "" && clean > 3));
        var mayBeNumbers = header is null && IsFull(rows[clean - 1]) && !HeaderLines.IsSetting(rows[clean - 1])
            && (options.Header == true || (rows[clean - 1].Filled > 2 && IsHeaderByContent(clean - 1)));
        return (isAmongSettings ? null : mayBeNumbers ? new(clean - 1, NamesIn(rows[clean - 1])) : header, clean);
    }

    // One line with a word where a number belongs is a fault in the data. Several different ones are settings.
    private bool EndsInSettings(List<SampleRow> lines)
    {
        bool StartsWithWord(SampleRow row) => StartsWithNumbers && row.IsWord(0) && !char.IsAsciiDigit(row.Texts[0][0]);
        var end = lines[(lines.FindLastIndex(row => !row.IsComment && !StartsWithWord(row)) + 1)..];
        return end.Exists(row => (row.Extent == 1 && extent > 1) || HeaderLines.IsSetting(row))
            || (end.Count > 1 && HeaderLines.AreDistinct(end.Select(row => row.Texts[0])));
    }

    // Under several levels of names, pandas gives the name of its index a line of its own.
    private HeaderLines? WithIndexName(int clean)
    {
        var index = rows[clean - 1];
        var first = rows.FindLastIndex(Math.Max(0, clean - 2), row => row.Raw.Length != Width || row.Filled < 2) + 1;
        var isIndex = clean - 1 - first is >= 2 and <= 4 && Width > 2 && index.Raw.Length == Width
            && 2 * index.Extent <= Width && index.Filled == index.Extent && !index.Texts[0].AsSpan().ContainsAny(":[*")
            && rows[first].Filled > Width / 2 && !rows[first].IsNumber.Contains(true);
        string[] Names() =>
            [.. index.Texts[..index.Extent], .. HeaderLines.Levels(rows[first..(clean - 1)])[index.Extent..]];
        return isIndex ? new HeaderLines(first, Names()) : null;
    }

    // Makes a line that may be the header as wide as the data.
    private void Tidy(int index)
    {
        var row = rows[index];
        if (row.Spaced is { } line && extent > 1)
        {
            var isLabelled = row.Texts.Take(2).Any(text => text.EndsWith(':'));
            rows[index] = (isLabelled || NamesIn(row).Length != Width) && HeaderLines.Respaced(line, Width) is { } names
                ? new SampleRow(row.Line, names)
                : row;
            return;
        }

        string[] extras = [.. row.Texts.Take(row.Extent).Skip(extent).Where(text => text != "")];
        if (extras is [var only] && row.Extent == extent + 1
            && Cells.Key(only) is "comment" or "comments" or "note" or "notes" or "remark" or "remarks")
        {
            remarks = only;
        }
        else if (extras.Length == 0 || !extras.All(text => text.Contains('=') || InstrumentSettings.IsKey(text)))
        {
            return;
        }
        else if (extras.All(text => text.Contains('=')))
        {
            Settings.Add(extras);
        }
        else
        {
            // Each value stands under its key.
            var below = rows[index + 1];
            row.Texts.Zip(below.Texts).Skip(extent).ToList().ForEach(pair => Settings.Add(pair.First, pair.Second));
            rows[index + 1] = new SampleRow(below.Line, [.. below.Raw.Take(extent)]);
        }

        rows[index] = new SampleRow(row.Line, row.Raw[..extent]);
    }
}
