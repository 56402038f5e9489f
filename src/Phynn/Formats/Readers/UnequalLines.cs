using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Readers;

/// <summary>
/// A series on each line, after its class, as the UCR archive writes them. They differ in length, or are padded to
/// one length with NaN.
/// </summary>
internal sealed class UnequalLines(char separator, bool hasClasses)
{
    private const string Channel = "value";
    private const int ShortestLongest = 8;

    /// <summary>Null if the sample is a table. A few short rows in one are faults, and are refused as such.</summary>
    public static UnequalLines? Detect(string sample, Reading reading)
    {
        var lines = sample.Split(['\n', '\r'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var at = lines.Length == 0 ? -1 : Array.FindIndex(['\t', ';', ',', ' '], lines[^1].Contains);
        if (at < 0 || reading.Options.Header == true
            || reading.Schema is { Columns.Count: > 1 } or { IsOfSeries: false })
        {
            return null;
        }

        var cut = new UnequalLines("\t;, "[at], true);
        lines = [.. lines.SkipWhile(cut.IsTitle)];
        if (lines.Length == 0 || cut.CellsOf(lines[0]).Count(cell => !IsValue(cell)) > 2)
        {
            return null;
        }

        var rows = Array.ConvertAll(lines, cut.CellsOf);
        var lengths = Array.ConvertAll(rows, Length);
        var unusual = rows.Length - lengths.CountBy(length => length).Max(group => group.Value);
        var differ = unusual >= Math.Max(2, rows.Length / 10) && lengths.Max() - lengths.Min() >= 3
            && lengths.Min() >= 3 && lengths.Max() > ShortestLongest;
        var isRagged = rows.DistinctBy(cells => cells.Length).Count() > 1;
        var isExpected = isRagged && (reading.Schema?.LabelsSeries == true || reading.Options.Series == "rows");
        var faulty = differ || isExpected ? rows.Count(cells => !cells.Skip(1).All(IsValue)) : 0;
        if ((!differ && !isExpected) || faulty > (isRagged ? rows.Length / 10 : 0))
        {
            return null;
        }

        static bool IsClass(string cell) =>
            Cells.TryWide(cell, '.', out var number) ? double.IsInteger(number) : !IsValue(cell);
        var hasClasses = Array.TrueForAll(rows, cells => IsClass(cells[0]))
            && (isExpected || rows.DistinctBy(cells => cells[0]).Count() < rows.Length);
        var holed = rows.Where((cells, i) => cells.Take(lengths[i]).Any(Cells.IsMissingNumber)).Count();
        return isExpected || (hasClasses && holed < unusual) || (isRagged && rows.All(cells => IsValue(cells[0])))
            ? new UnequalLines("\t;, "[at], hasClasses)
            : null;
    }

    public Part Read(TextReader text, string path, long linesBefore, Reading reading)
    {
        var (steps, classes) = (new TableBuilder(path, [Channel]), new TableBuilder(path, ["label"]));
        var (number, skip) = (linesBefore, hasClasses ? 1 : 0);
        while (text.ReadLine() is { } line)
        {
            number++;
            if (line.Trim() is "" || CellsOf(line) is not [var label, ..] cells)
            {
                continue;
            }

            if (steps.Rows == 0 && IsTitle(line))
            {
                reading.Note(path, $"skipped line {number}, {Quoted.Text(line)}, above the series.");
                continue;
            }

            var length = Length(cells) - skip;
            var first = length > 0
                ? steps.AddSeries(length)
                : throw new InputException($"{path}, line {number}: its series has no values. Remove the line.");
            for (var step = 0; step < length; step++)
            {
                var cell = cells[skip + step];
                if (Cells.TryWide(cell.Replace(',', '.'), '.', out var value))
                {
                    steps.Set(first + step, 0, value);
                    continue;
                }

                steps.Set(first + step, 0, cell);
                steps.Locate(first + step, number);
            }

            classes.Parse(classes.AddRows(1), 0, label);
            classes.Locate(classes.Rows - 1, number);
        }

        reading.Note(path, $"took each line as a series{(hasClasses ? ", after its class" : "")}.");
        return new Part(path)
        {
            Table = steps.ToTable() with { LineWord = "line" },
            Targets = hasClasses ? classes.ToTable() with { LineWord = "line" } : null,
            UsualTask = hasClasses ? TaskKind.Classification : null,
        };
    }

    private static bool IsValue(string cell) => Cells.IsMissingNumber(cell) || Cells.IsNumber(cell);

    // Without the padding.
    private static int Length(string[] cells) => Array.FindLastIndex(cells, cell => !Cells.IsMissingNumber(cell)) + 1;

    // Too short for a header.
    private bool IsTitle(string line) => SampleRow.StartsComment(line)
        || (CellsOf(line) is var cells && Length(cells) <= 3 && !cells.All(IsValue));

    private string[] CellsOf(string line) => Array.ConvertAll(
        line.Split(separator, separator == ' ' ? StringSplitOptions.RemoveEmptyEntries : StringSplitOptions.None),
        cell => Cells.Clean(cell));
}
