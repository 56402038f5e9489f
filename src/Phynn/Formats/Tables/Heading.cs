using System.Text.RegularExpressions;

namespace Phynn.Formats.Tables;

/// <summary>
/// Tells from a table's first rows which are a title, which hold names or units, and where data start.
/// </summary>
internal sealed partial class Heading
{
    private readonly List<SampleRow> rows;
    private readonly bool[] isNumeric;
    private readonly int extent;

    // False for a run that version 0.1.0 began, whose file must mean what it meant then.
    private readonly bool knowsInstruments;

    public Heading(List<SampleRow> sample, string place, Reading reading)
    {
        if (sample.Count == 0)
        {
            throw new InputException($"{place}: there are no data in it. Is it the right file?");
        }

        (rows, knowsInstruments) = (sample, reading.KnowsRecordings);
        Hidden = knowsInstruments ? SideSettings.Take(sample, Settings) : [];
        var body = knowsInstruments ? Body(sample) : sample;
        Width = SampleRow.UsualWidth(body);
        List<SampleRow> usual = [.. body.Where(row => row.Raw.Length == Width)];
        var late = (knowsInstruments ? UnequalChannels.FullRows(sample, usual) : null) ?? usual[(usual.Count / 2)..];
        extent = late.Max(row => row.Extent);
        bool IsMostlyNumbers(int j) => late.Count(row => IsValue(row, j)) > late.Count(row => IsWord(row, j))
            || (j == 0 && knowsInstruments && late.TrueForAll(row => row.Texts[0] == ""));
        isNumeric = [.. Enumerable.Range(0, Width).Select(IsMostlyNumbers)];

        var (header, start) = Find(reading.Options);
        FirstLine = start < rows.Count ? rows[start].Line : rows[^1].Line + 1;
        Data = rows[start..];
        LeastWidth = Math.Max(extent, Array.FindLastIndex(header?.Names ?? [], name => name.Length > 0) + 1);
        Names = header is null || remarks is null ? header?.Names : [.. header.Names.Take(extent), remarks];
        Units = header?.ColumnUnits ?? [];
        Width = Math.Max(Width, remarks is null ? LeastWidth : extent + 1);
        Tell(header, start, place, reading);
    }

    /// <summary>For rows of numbers whose layout is known.</summary>
    public Heading(string[]? names, List<SampleRow> data)
    {
        (Names, rows, Data, FirstLine) = (names, data, data[..Math.Min(data.Count, Dialect.SampleRows)], data[0].Line);
        Width = LeastWidth = extent = data[0].Raw.Length;
        isNumeric = new bool[Width];
    }

    public InstrumentSettings Settings { get; } = new();

    /// <summary>The rows above the data, as they are written.</summary>
    public IReadOnlyList<SampleRow> Above { get; private set; } = [];

    /// <summary>Columns that hold settings, and no data.</summary>
    public int[] Hidden { get; } = [];

    public int FirstColumn => Hidden.Length == 0 ? 0 : Enumerable.Range(0, Width).Except(Hidden).First();

    public string?[] Units { get; } = [];

    public string[]? Names { get; }

    public long FirstLine { get; }

    /// <summary>The sample's rows of data.</summary>
    public List<SampleRow> Data { get; }

    public int Width { get; }

    /// <summary>
    /// The cells that every row must have. Those after them were empty, as after a trailing separator.
    /// </summary>
    public int LeastWidth { get; }

    public bool StartsWithNumbers => isNumeric[0];

    public bool IsAllNumbers => Settings.AreMany || !isNumeric.Take(extent).Contains(false);

    private bool IsValue(SampleRow row, int j) =>
        knowsInstruments ? row.IsValue(j) : j < row.Raw.Length && row.IsNumber[j];

    private bool IsWord(SampleRow row, int j) =>
        j < row.Texts.Length && !IsValue(row, j) && !Cells.IsMissingNumber(row.Texts[j]);

    private int FirstFull() =>
        Math.Max(0, rows.FindIndex(row => IsFull(row) || (!row.IsComment && row.IsNumber[0] && Words(row) == 0)));

    // The header, if there is one, and the index of the first row of data.
    private (HeaderLines? Header, int Start) Find(DataOptions options)
    {
        var clean = rows.FindIndex(IsClean);
        if (options.Header == false)
        {
            return (null, options.SkipLines is null ? FirstFull() : 0);
        }

        if (knowsInstruments && clean > 0)
        {
            return FindAmongSettings(options, clean);
        }

        var last = clean <= 0 ? -1 : rows.FindLastIndex(clean - 1, IsHeading);
        return last < 0 ? ByContent(options)
            : last > 0 && WereUnits(rows[last], rows[last - 1])
                ? (new HeaderLines(last - 1, NamesIn(rows[last - 1])) { UnitsAt = last }, last + 1)
            : (new HeaderLines(last, NamesIn(rows[last])), last + 1);
    }

    private (HeaderLines? Header, int Start) ByContent(DataOptions options)
    {
        var first = FirstFull();
        return options.Header == true || IsHeaderByContent(first)
            ? (new HeaderLines(first, NamesIn(rows[first])), first + 1)
            : (null, first);
    }

    private bool IsFull(SampleRow row) => row.Raw.Length >= extent && row.Extent <= Width
        && (2 * row.Texts.Count(text => text.Length > 0) > extent || Numbers(row) > 0 || row.Extent == extent)
        && !(row.IsComment && isNumeric[0]);

    private int Words(SampleRow row) => isNumeric.Where((numeric, j) => numeric && IsWord(row, j)).Count();

    private int Numbers(SampleRow row) => isNumeric.Where((numeric, j) => numeric && IsValue(row, j)).Count();

    private bool IsClean(SampleRow row) => IsFull(row) && Words(row) == 0 && Numbers(row) > 0;

    private bool IsHeading(SampleRow row)
    {
        var named = new SampleRow(row.Line, NamesIn(row));
        var filled = named.Texts.Count(text => text.Length > 0);
        return named.Raw.Length >= extent && named.Extent <= Width && 2 * filled >= extent
            && (named.Extent >= extent || filled > 1)
            && (Words(named) > Numbers(named) || (row != rows[0] && Numbers(row) == 0 && row.Texts.Count("-") > 1));
    }

    // As version 0.1.0 told a line of units.
    private bool WereUnits(SampleRow row, SampleRow above)
    {
        string[] names = [.. NamesIn(above).Take(extent)];
        string[] units = [.. row.Texts.Take(extent)];
        return above.Line == row.Line - 1 && names.Length == extent && above.Extent <= Width
            && !names.Skip(1).Contains("") && HeaderLines.AreDistinct(names)
            && (!HeaderLines.AreDistinct(units) || units.Skip(1).Contains("")
                || 2 * units.Count(Unit().IsMatch) > units.Length);
    }

    // Names may be numbers, such as wavelengths or pandas' 0, 1, 2, and in a table of words they do not stand out.
    private bool IsHeaderByContent(int index)
    {
        var row = rows[index];
        var below = rows.Skip(index + 1).Where(other => other.Raw.Length >= extent).ToList();
        bool IsOnlyHere(int j) => j < row.Texts.Length && below.TrueForAll(other => other.Texts[j] != row.Texts[j]);
        if (!isNumeric.Contains(true))
        {
            return Enumerable.Range(0, extent).All(IsOnlyHere)
                && (extent > 1 || ColumnRoles.IsTargetName(row.Texts[0]));
        }

        var namesTarget = row.Texts.Take(extent).Where((text, j) => ColumnRoles.IsTargetName(text) && IsOnlyHere(j));
        return below.Count > 0
            && (namesTarget.Any() || (Words(row) > 0 && IsInOrder(row)) || (Counts(row) && !below.Exists(Counts)));
    }

    private static bool Counts(SampleRow row) =>
        row.Texts.SkipWhile(text => text == "").ToArray() is { Length: > 0 } names
        && (names.Length >= 3 || (row.Texts[0] == "" && names.Length == row.Texts.Length - 1))
        && names.Index().All(name => name.Item == $"{name.Index}");

    // Whether the numbers rise or fall along the row, and no word is a spoilt number such as "about 5".
    private static bool IsInOrder(SampleRow row)
    {
        static float Value(string text) =>
            Cells.TryNumber(text, '.', out var value) || Cells.TryNumber(text, ',', out value) ? value : 0;

        float[] numbers = [.. row.Texts.Where(Cells.IsNumber).Select(Value)];
        return numbers.Zip(numbers.Skip(1), (a, b) => b.CompareTo(a)).Distinct().ToArray() is [] or [not 0]
            && !row.Texts.Any(text => !Cells.IsNumber(text) && text.Any(char.IsAsciiDigit));
    }

    // NumPy writes names behind a "#", and R gives its column of row names none.
    private string[] NamesIn(SampleRow row) => row.Texts switch
    {
        ["#" or "%", .. var rest] when rest.Length == Width => rest,
        [['#' or '%', _, ..] first, .. var rest] => [first[1..].Trim(), .. rest],
        var names when names.Length == Width - 1 && extent == Width && Width > 2
            && row.Raw.All(cell => cell.StartsWith('"')) =>
            ["", .. names],
        var names => names,
    };

    private void Tell(HeaderLines? header, int start, string place, Reading reading)
    {
        if ((header?.First ?? start) is > 0 and var above)
        {
            var title = Quoted.Text(string.Join(' ', (Above.Count > 0 ? Above[0] : rows[0]).Texts).Trim());
            reading.Note(place, $"skipped {Quoted.Count(above, "line")} above the table, starting with {title}.");
        }

        if (header?.UnitsAt is { } at)
        {
            var units = rows[at].Texts.Take(extent);
            reading.Note(place, $"took line {rows[at].Line} as units: {Quoted.List(units, 4)}.");
        }
        else if (header is not null && Numbers(rows[header.First]) > 0 && reading.Options.Header is null)
        {
            reading.Note(
                place, $"took line {rows[header.First].Line} as column names. Set data.header=false if it holds data.");
        }

        if (header is not null && (header.UnitsAt ?? header.First) + 1 is var next && next < start)
        {
            reading.Note(
                place,
                $"took {Quoted.Count(start - next, "more line")}, from line {rows[next].Line}, as heading.");
        }
    }

    [GeneratedRegex(
        @"^(\[.*\]|\(.*\)|-|%|°.?|a\.u\.|dBm?|deg|rad|(?i:seconds?|sec|volts?|amperes?|watts?|counts|units?)"
        + @"|[pnuµμmckMGT]?(s|m|g|V|A|W|K|Hz|Pa|Ω)(/\w+)?)$")]
    private static partial Regex Unit();
}
