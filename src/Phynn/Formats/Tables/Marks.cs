namespace Phynn.Formats.Tables;

/// <summary>
/// The lines among a table's rows that are no data: marks of sections, the settings and the header again, and totals.
/// </summary>
internal sealed class Marks(Heading heading, string place, string lineWord)
{
    private readonly Dictionary<int, InstrumentSettings> sections = [];
    private readonly List<SampleRow> totals = [];
    private (SampleRow? First, int Count) skipped;

    // The settings of the section whose rows come next, and a line in it that may head other columns.
    private InstrumentSettings? open;
    private SampleRow? otherHeader;

    /// <summary>The settings of each later section, by its first row.</summary>
    public IReadOnlyDictionary<int, InstrumentSettings> Sections => sections;

    public static bool IsTotal(ReadOnlySpan<char> cell) => cell.Length is >= 3 and < 20
        && cell.TrimStart('"') is ['T' or 't' or 'S' or 's' or 'G' or 'g', ..]
        && Cells.Key(cell.ToString()) is "total" or "totals" or "grandtotal" or "sum" or "summe" or "gesamt";

    /// <summary>Whether the reader's row is such a line. This is asked of every row, so data pass quickly.</summary>
    public bool Skips(RowReader reader)
    {
        var cell = reader.Count > heading.FirstColumn ? reader[heading.FirstColumn].TrimStart(" \"") : "";
        if (!heading.StartsWithNumbers
            || cell is [] or [(>= '0' and <= '9') or '.' or '+' or '(', ..] or ['-', not '-', ..])
        {
            return false;
        }

        var row = reader.Current();
        var text = row.Texts[heading.FirstColumn];

        // Beside a number, dashes are a reading that is missing.
        var isRule = text.StartsWith("---", StringComparison.Ordinal)
            && !(Cells.IsMissingNumber(text) && row.IsNumber.Contains(true) && row.Filled <= heading.Width);
        if (!row.IsWord(heading.FirstColumn) && !isRule)
        {
            return false;
        }

        if (heading.Width > 1 && row.IsNumber.Contains(true) && IsSummary(text) && open is null)
        {
            totals.Add(row);
            return true;
        }

        if (!IsMark(row))
        {
            return false;
        }

        (open ??= new()).Add(row);
        skipped = (skipped.First ?? row, skipped.Count + 1);
        return true;
    }

    /// <summary>To be called before each row of data.</summary>
    public void Before(int row)
    {
        if (open is null)
        {
            return;
        }

        if (otherHeader is not null)
        {
            throw new InputException(
                $"{place}, {lineWord} {otherHeader.Line}: another table begins here, with the columns "
                + $"{Quoted.List(otherHeader.Texts.Take(otherHeader.Extent))}. Give each table a file of its own.");
        }

        if (row > 0)
        {
            sections[row] = open;
        }

        open = null;
    }

    /// <summary>Says what was skipped, with a last row of totals that the caller held back.</summary>
    public void Tell(Reading reading, SampleRow? total)
    {
        totals.AddRange(total is null ? [] : [total]);
        if (skipped.First is { } first)
        {
            reading.Note(
                place,
                $"skipped {Quoted.Count(skipped.Count, "line")} marking a section or the end, starting with "
                + $"{Quoted.Text(string.Join(' ', first.Texts).Trim())} on {lineWord} {first.Line}.");
        }

        if (totals.Count > 0)
        {
            reading.Note(
                place,
                $"left out {Quoted.Count(totals.Count, "row")} summing up the others, starting with "
                + $"{Quoted.Text(totals[0].Texts[heading.FirstColumn])} on {lineWord} {totals[0].Line}.");
        }
    }

    private static bool IsSummary(string text) => IsTotal(text) || Cells.Key(text) is "subtotal" or "mean" or "average"
        or "avg" or "median" or "min" or "max" or "minimum" or "maximum" or "std" or "stdev" or "stddev" or "sd"
        or "count";

    private static string Stem(string text) => string.Concat(Cells.Key(text).Where(char.IsLetter));

    private bool IsMark(SampleRow row)
    {
        var (text, numbers) = (row.Texts[0], row.IsNumber.Count(true));
        var isRepeat =
            heading.Above.Any(above => above.Texts.Take(above.Extent).SequenceEqual(row.Texts.Take(row.Extent)));
        var isNames = numbers == 0 && row.Filled >= heading.LeastWidth && row.Filled <= heading.Width
            && !row.Texts.Any(cell => cell.AsSpan().ContainsAny(":=["));
        var headsOthers =
            isNames && !isRepeat && heading.Names is not null && (open is not null || text == heading.Names[0]);
        var isMark = isRepeat ? heading.IsAllNumbers
            : open is not null || headsOthers
                || (text != heading.Names?[0] && heading.Width > 1
                    && heading.Above.Any(above => Stem(above.Texts[0]) == Stem(text)))
                || (numbers == 0 && !isNames) || (row.Filled > heading.Width && 2 * numbers <= row.Filled)
                || text.StartsWith("***", StringComparison.Ordinal) || Cells.Key(text) is "end" or "eof" or "";
        otherHeader = headsOthers ? row : null;
        return isMark;
    }
}
