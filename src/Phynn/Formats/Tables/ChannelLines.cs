namespace Phynn.Formats.Tables;

/// <summary>
/// A table that has a line for each channel, perhaps after its name. It is turned, as such an array is.
/// </summary>
internal static class ChannelLines
{
    private const int MostChannels = 8;
    private const int SamplesForAChannel = 50;

    /// <summary>Null if the sample is that of an ordinary table.</summary>
    /// <param name="sample">The first rows.</param>
    /// <param name="open">Opens the rows again, since the sample may not hold them all.</param>
    /// <param name="place">The file.</param>
    /// <param name="reading">The options, and the schema once it is known.</param>
    public static Table? Read(List<SampleRow> sample, Func<RowReader> open, string place, Reading reading)
    {
        if (!reading.KnowsRecordings || reading.KeepsLayout || reading.Options.Series == "rows"
            || reading.Options.Header is not null || Channels(sample, reading) is null)
        {
            return null;
        }

        using var reader = open();
        if (Channels([.. reader.Sample(sample.Count + MostChannels), .. reader.Sample(1)], reading) is not { } lines)
        {
            return null;
        }

        var width = lines[0].Extent;
        List<SampleRow> rows =
            [.. Enumerable.Range(0, width).Select(j => new SampleRow(j + 1, [.. lines.Select(line => line.Raw[j])]))];
        var heading = lines[0].IsWord(0) ? new Heading(rows[0].Texts, rows[1..]) : new Heading(null, rows);
        var mark = Dialect.DecimalMark(heading.Data, place, reading.Options);
        reading.Note(
            place,
            $"it is {lines.Count}x{width}, so each line became a column. Set data.header=false to keep its rows.");
        using var turned = new ListedRows(rows);
        return new TableReader(heading, mark, place, reading) { LineWord = "cell" }.Read(turned, width);
    }

    // The last lines, under any title.
    private static List<SampleRow>? Channels(List<SampleRow> sample, Reading reading)
    {
        var lines = sample.FindAll(row => !row.IsComment).SkipWhile(row => 8 * row.Extent < sample[^1].Extent).ToList();
        if (lines.Count is 0 or > MostChannels || lines.Exists(row => row.Extent != lines[0].Extent))
        {
            return null;
        }

        var (count, width) = (lines.Count, lines[0].Extent);
        var isNamed =
            lines.TrueForAll(row => row.IsWord(0)) && HeaderLines.AreDistinct(lines.Select(row => row.Texts[0]));
        bool Fits(int columns) => columns == reading.Schema.FileColumns.Count || columns == reading.Schema.Columns.Count
            || columns == reading.Schema.RowWidth || columns == reading.Schema.RowWidth + 1;
        var isLong = reading.Schema is null
            ? width >= SamplesForAChannel * count
            : width > 2 * count && Fits(count) && !Fits(width);
        return isLong && (isNamed || count > 1)
            && lines.TrueForAll(row => !Enumerable.Range(0, width).Skip(isNamed ? 1 : 0).Any(row.IsWord))
                ? lines
                : null;
    }
}
