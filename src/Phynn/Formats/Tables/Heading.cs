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

    public Heading(List<SampleRow> sample, string place, Reading reading)
    {
        if (sample.Count == 0)
        {
            throw new InputException($"{place}: there are no data in it. Is it the right file?");
        }

        Width = SampleRow.UsualWidth(sample);
        rows = sample;
        List<SampleRow> usual = [.. sample.Where(row => row.Raw.Length == Width)];
        var late = usual[(usual.Count / 2)..];
        extent = late.Max(row => row.Extent);
        bool IsMostlyNumbers(int j) => late.Count(row => row.IsNumber[j]) > late.Count(row => IsWord(row, j));
        isNumeric = [.. Enumerable.Range(0, Width).Select(IsMostlyNumbers)];

        var (header, start) = Find(reading.Options);
        FirstLine = start < rows.Count ? rows[start].Line : rows[^1].Line + 1;
        Data = rows[start..];
        Names = header < 0 ? null : NamesIn(rows[header]);
        LeastWidth = Math.Max(extent, Array.FindLastIndex(Names ?? [], name => name.Length > 0) + 1);
        Width = Math.Max(Width, LeastWidth);
        Tell(header, start, place, reading);
    }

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

    private static bool IsWord(SampleRow row, int j) =>
        j < row.Texts.Length && !row.IsNumber[j] && !Cells.IsMissingNumber(row.Texts[j]);

    private static bool AreDistinct(IEnumerable<string> names) =>
        names.CountBy(name => name).All(name => name.Value == 1);

    // The indices of the row of names, or −1, and of the first row of data.
    private (int Header, int Start) Find(DataOptions options)
    {
        var first =
            Math.Max(0, rows.FindIndex(row => IsFull(row) || (!row.IsComment && row.IsNumber[0] && Words(row) == 0)));
        var clean = rows.FindIndex(IsClean);
        if (options.Header == false)
        {
            return (-1, options.SkipLines is null ? first : 0);
        }

        var last = clean <= 0 ? -1 : rows.FindLastIndex(clean - 1, IsHeading);
        if (last >= 0)
        {
            return (last > 0 && AreUnits(rows[last], rows[last - 1]) ? last - 1 : last, last + 1);
        }

        if (options.Header == true || IsHeaderByContent(first))
        {
            return (first, first + 1);
        }

        return (-1, first);
    }

    private bool IsFull(SampleRow row) => row.Raw.Length >= extent && row.Extent <= Width
        && (2 * row.Texts.Count(text => text.Length > 0) > extent || Numbers(row) > 0 || row.Extent == extent)
        && !(row.IsComment && isNumeric[0]);

    private int Words(SampleRow row) => Enumerable.Range(0, Width).Count(j => isNumeric[j] && IsWord(row, j));

    private int Numbers(SampleRow row) => row.IsNumber.Take(Width).Where((number, j) => number && isNumeric[j]).Count();

    private bool IsClean(SampleRow row) => IsFull(row) && Words(row) == 0 && Numbers(row) > 0;

    private bool IsHeading(SampleRow row)
    {
        var named = new SampleRow(row.Line, NamesIn(row));
        var filled = named.Texts.Count(text => text.Length > 0);
        return named.Raw.Length >= extent && named.Extent <= Width && 2 * filled >= extent
            && (named.Extent >= extent || filled > 1)
            && (Words(named) > Numbers(named) || (row != rows[0] && Numbers(row) == 0 && row.Texts.Count("-") > 1));
    }

    private bool AreUnits(SampleRow row, SampleRow above)
    {
        string[] names = [.. NamesIn(above).Take(extent)];
        string[] units = [.. row.Texts.Take(extent)];
        return above.Line == row.Line - 1 && names.Length == extent && above.Extent <= Width
            && !names.Skip(1).Contains("") && AreDistinct(names)
            && (!AreDistinct(units) || units.Skip(1).Contains("") || 2 * units.Count(Unit().IsMatch) > units.Length);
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
        row.Texts.SkipWhile(text => text == "").ToArray() is { Length: >= 3 } names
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
        var names when names.Length == Width - 1 && Width > 2 && row.Raw.All(cell => cell.StartsWith('"')) =>
            ["", .. names],
        var names => names,
    };

    private void Tell(int header, int start, string place, Reading reading)
    {
        var above = header < 0 ? start : header;
        if (above > 0)
        {
            var title = Quoted.Text(string.Join(' ', rows[0].Texts).Trim());
            reading.Note(place, $"skipped {Quoted.Count(above, "line")} above the table, starting with {title}.");
        }

        if (header >= 0 && start > header + 1)
        {
            reading.Note(
                place, $"took line {rows[header + 1].Line} as units: {Quoted.List(rows[header + 1].Texts, 4)}.");
        }
        else if (header >= 0 && Numbers(rows[header]) > 0 && reading.Options.Header is null)
        {
            reading.Note(
                place, $"took line {rows[header].Line} as column names. Set data.header=false if it holds data.");
        }
    }

    [GeneratedRegex(
        @"^(\[.*\]|\(.*\)|-|%|°.?|a\.u\.|dBm?|deg|rad|(?i:seconds?|sec|volts?|amperes?|watts?|counts|units?)"
        + @"|[pnuµμmckMGT]?(s|m|g|V|A|W|K|Hz|Pa|Ω)(/\w+)?)$")]
    private static partial Regex Unit();
}
