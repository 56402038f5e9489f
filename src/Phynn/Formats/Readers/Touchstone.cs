using System.Globalization;
using System.Text.RegularExpressions;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Readers;

/// <summary>
/// Touchstone 1 and 2: a row for each frequency, with a pair of numbers for each entry of the matrix. From three ports
/// on, a row takes several lines.
/// </summary>
internal sealed partial class Touchstone(string path, Reading reading)
{
    private const int MostPorts = 700;

    private readonly Dictionary<string, string> keywords = [];
    private readonly List<SampleRow> rows = [];
    private readonly List<string> cells = [];
    private string[] options = [];
    private string[] lastComment = [];
    private long firstLine;

    /// <summary>Whether the first line that is no comment is an option line or the version.</summary>
    public static bool Matches(string sample, string path)
    {
        foreach (var whole in sample.AsSpan().EnumerateLines())
        {
            if (Uncommented(whole) is { Length: > 0 } line)
            {
                return line[0] is '#' or '[' && (OptionLine().IsMatch(line) || (line is "#" && Ending().IsMatch(path)));
            }
        }

        return false;
    }

    public Table Read(TextReader text)
    {
        var (number, isData, width) = (0L, true, (int?)null);
        while (text.ReadLine() is { } whole)
        {
            number++;
            var line = Uncommented(whole).ToString();
            if (line is ['[', ..] && line.Split(']', 2) is [var keyword, var value])
            {
                keywords[Cells.Key(keyword)] = value.Trim();
                isData = Cells.Key(keyword) == "networkdata";
            }
            else if (line is ['#', ..])
            {
                options = options.Length > 0 ? options : Words(line[1..].ToUpperInvariant());
            }
            else if (line.Length == 0)
            {
                lastComment = rows.Count + cells.Count == 0 && Words(whole.Trim().TrimStart('!')) is [_, _, _, ..] names
                    ? names
                    : lastComment;
            }
            else if (isData && !Add(Words(line), number, width ??= Width()))
            {
                keywords["noisedata"] = "";
                break;
            }
        }

        EndRow(width ?? 0);
        if (keywords.ContainsKey("noisedata"))
        {
            reading.Note(path, "did not use its noise parameters.");
        }

        return rows.Count > 0
            ? ToTable()
            : throw new InputException($"{path}: it is a Touchstone file without data. Export it again.");
    }

    private static ReadOnlySpan<char> Uncommented(ReadOnlySpan<char> line) =>
        (line.IndexOf('!') is >= 0 and var at ? line[..at] : line).Trim();

    private static string[] Words(string line) => line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);

    // The numbers in a row, or 0 if neither a keyword nor the file's name gives the ports.
    private int Width()
    {
        var given = keywords.GetValueOrDefault("numberofports") ?? Ending().Match(path).Groups[1].Value;
        return given == "" ? 0
            : int.TryParse(given, CultureInfo.InvariantCulture, out var ports) && ports is > 0 and <= MostPorts
                ? 1 + (2 * Entries(ports).Count())
            : throw new InputException($"{path}: it claims {Quoted.Text(given)} ports, and the limit is {MostPorts}.");
    }

    // Only a row's first line has an odd count, for its frequency. False where a two-port's noise parameters begin.
    private bool Add(string[] words, long line, int width)
    {
        if (width > 0 && keywords.ContainsKey("version") ? cells.Count >= width : words.Length % 2 == 1)
        {
            EndRow(width);
        }

        if (cells.Count == 0 && words.Length == 5 && rows is [{ Raw.Length: 9 }, ..]
            && new SampleRow(line, words).Number(0, '.') <= rows[^1].Number(0, '.'))
        {
            return false;
        }

        firstLine = cells.Count == 0 ? line : firstLine;
        cells.AddRange(words);
        return true;
    }

    private void EndRow(int width)
    {
        width = width > 0 ? width : rows.Count > 0 ? rows[0].Raw.Length : cells.Count;
        if (cells.Count > 0 && cells.Count != width)
        {
            throw new InputException(
                $"{path}, line {firstLine}: this frequency has {cells.Count} numbers, and needs {width}. "
                + "Check the ports in the file's name, or copy it again if it is cut short.");
        }

        rows.AddRange(cells.Count > 0 ? [new SampleRow(firstLine, [.. cells])] : []);
        cells.Clear();
    }

    // Row by row, except that a two-port has 11, 21, 12, 22.
    private IEnumerable<string> Entries(int ports)
    {
        var format = keywords.GetValueOrDefault("matrixformat", "").ToUpperInvariant();
        var isTurned =
            ports == 2 && keywords.GetValueOrDefault("twoportdataorder") != "12_21" && format is "" or "FULL";
        var gap = ports > 9 ? "_" : "";
        return from i in Enumerable.Range(1, ports)
               from j in Enumerable.Range(1, ports)
               where format == "LOWER" ? j <= i : format != "UPPER" || j >= i
               select isTurned ? $"{j}{i}" : $"{i}{gap}{j}";
    }

    private Table ToTable()
    {
        var width = rows[0].Raw.Length;
        var ports = Enumerable.Range(1, MostPorts).First(n => n == MostPorts || 1 + (2 * Entries(n).Count()) >= width);
        var kind = Array.Find(options, word => word is "S" or "Y" or "Z" or "G" or "H") ?? "S";
        string[] parts =
            options.Contains("RI") ? ["Re", "Im"] : options.Contains("DB") ? ["dB", "ang"] : ["mag", "ang"];
        string[] names = ["freq", .. Entries(ports).SelectMany(entry => parts.Select(part => part + kind + entry))];
        if (names.Length != width)
        {
            throw new InputException(
                $"{path}, line {rows[0].Line}: {width} numbers fit no number of ports. Export it again.");
        }

        var isOwn =
            lastComment.Length == width && lastComment[0].StartsWith("freq", StringComparison.OrdinalIgnoreCase);
        var heading = new Heading(isOwn ? lastComment : names, rows);
        var mark = Dialect.DecimalMark(rows.Take(Dialect.SampleRows), path, reading.Options);
        using var reader = new ListedRows(rows);
        var table = new TableReader(heading, mark, path, reading).Read(reader, rows.Count);
        table.Columns[0].Unit =
            Array.Find(["Hz", "kHz", "MHz"], unit => options.Contains(unit.ToUpperInvariant())) ?? "GHz";
        return table;
    }

    [GeneratedRegex(
        @"^\[Version\]\s+2|^#(?=.*(Hz|RI|MA|DB))(\s*([kMG]?Hz|RI|MA|DB|[SYZGH]|R(\s+[0-9.e+]+)+)\b){2,4}$",
        RegexOptions.IgnoreCase)]
    private static partial Regex OptionLine();

    [GeneratedRegex(@"\.[syzgh]([0-9]+)p(\.gz)?$", RegexOptions.IgnoreCase)]
    private static partial Regex Ending();
}
