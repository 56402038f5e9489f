namespace Phynn.Formats.Tables;

/// <summary>One of the first rows of a file, from which its layout is told.</summary>
internal sealed record SampleRow(long Line, string[] Raw)
{
    public string[] Texts { get; } = Array.ConvertAll(Raw, cell => Cells.Clean(cell));

    /// <summary>The whole line, if spaces part its cells.</summary>
    public string? Spaced { get; init; }

    public bool[] IsNumber =>
        field ??= Array.ConvertAll(Texts, text => Cells.IsNumber(text) || ComplexCell.IsOne(text));

    /// <summary>The number of cells up to the last that is not empty.</summary>
    public int Extent => Array.FindLastIndex(Texts, text => text.Length > 0) + 1;

    public int Filled => Texts.Count(text => text.Length > 0);

    public bool IsComment => StartsComment(Raw[0]);

    public static bool StartsComment(ReadOnlySpan<char> cell) =>
        cell.TrimStart() is ['#' or '%' or '!', ..] or ['/', '/', ..] && !Cells.IsMissingWord(cell.Trim().ToString());

    /// <summary>The commonest number of cells. Rows of numbers count most, so that a long title cannot win.</summary>
    public static int UsualWidth(IEnumerable<SampleRow> rows) => rows
        .GroupBy(row => row.Raw.Length)
        .MaxBy(group => group.Sum(row => row.IsComment ? 0 : 1 + (8.0 * row.IsNumber.Count(true) / row.Raw.Length)))!
        .Key;

    /// <summary>Whether a cell is a number, a date or a time of day.</summary>
    public bool IsValue(int j) => j < Texts.Length && (IsNumber[j] || Moment.IsOne(Texts[j]));

    public bool IsWord(int j) => j < Texts.Length && !IsValue(j) && !Cells.IsMissingNumber(Texts[j]);

    /// <summary>The cell's number with all its digits, or NaN.</summary>
    public double Number(int j, char mark) =>
        j < Texts.Length && Cells.TryWide(Texts[j], mark, out var number) ? number : double.NaN;
}
