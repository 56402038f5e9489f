using System.Text;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Readers;

/// <summary>Reads CSV, TSV and space-separated text as a stream, so that the text is never held whole.</summary>
internal sealed class TextTable : IReader
{
    private const int SampleCharacters = 100_000;
    private const int LongestSample = 8 << 20;

    public static bool Matches(DataFile file) => FileKinds.Unreadable(file.Head) is null;

    public static Source Open(DataFile file, Reading reading)
    {
        var (path, options) = (file.Path, reading.Options);
        using var whole = file.Open();
        var (found, lines, bytes, isOpenEnded) = TextFile.Survey(whole);
        var encoding = found is null ? throw FileKinds.Unknown(file)
            : options.Encoding is { } name ? TextFile.Named(name)
            : found;
        if (options.Encoding is null && encoding.CodePage == TextFile.Legacy.CodePage)
        {
            reading.Note(
                path, "it is not UTF-8, so it was read as Windows-1252. Set data.encoding if names look wrong.");
        }

        if (options.Sheet is not null)
        {
            reading.Note(path, "it is text, which has no sheets, so data.sheet was not used.");
        }

        var skipped = options.SkipLines ?? 0;
        var start = Sample(file, encoding, skipped);
        StreamReader Whole() => Open(file, encoding, skipped);
        if (reading.KnowsRecordings && Touchstone.Matches(start, path))
        {
            using var network = Open(file, encoding, 0);
            return Source.Of("Touchstone", new Touchstone(path, reading).Read(network));
        }

        if (reading is { KnowsRecordings: true, KeepsLayout: false }
            && UnequalLines.Detect(start, reading) is { } unequal)
        {
            using var series = Whole();
            var part = unequal.Read(series, path, skipped, reading);
            return new Source("text, a series on each line", () => part);
        }

        var (dialect, sample) = Dialect.Detect(start, skipped, options);
        if (ChannelLines.Read(sample, () => dialect.Open(Whole(), skipped), path, reading) is { } turned)
        {
            return Source.Of(dialect.Description, turned);
        }

        var heading = new Heading(sample, path, reading);
        var mark = Dialect.DecimalMark(
            heading.Data, path, options with { DecimalMark = options.DecimalMark ?? heading.Settings.DecimalMark });
        if (mark == ',' && dialect.IsOneColumn && options.DecimalMark is null)
        {
            reading.Note(path, "took its commas as decimal marks. Set data.separator=comma if they part two columns.");
        }

        // Each cell takes a byte at least, which bounds the rows of a file that is mostly empty lines.
        var mostRows = Math.Min(lines, (bytes / heading.LeastWidth) + 1);
        using var text = Open(file, encoding, heading.FirstLine - 1);
        using var rows = dialect.Open(text, heading.FirstLine - 1);
        try
        {
            var reader = new TableReader(heading, mark, path, reading) { IsOpenEnded = isOpenEnded };
            var table = reader.Read(rows, mostRows);
            return Source.Of(dialect.Description + (mark == ',' ? ", with decimal commas" : ""), table);
        }
        catch (NotSupportedException error)
        {
            throw new InputException(
                $"{path}, after line {rows.Line}: a row runs on for millions of characters. "
                + "Look for an unclosed quote.",
                error);
        }
    }

    private static StreamReader Open(DataFile file, Encoding encoding, long skippedLines)
    {
        var reader = new StreamReader(file.Open(), encoding, detectEncodingFromByteOrderMarks: true, 1 << 16);
        while (skippedLines > 0 && reader.ReadLine() is not null)
        {
            skippedLines--;
        }

        return reader;
    }

    // The first whole lines: enough to get past a long title, and several even of a very wide table.
    private static string Sample(DataFile file, Encoding encoding, int skippedLines)
    {
        using var reader = Open(file, encoding, skippedLines);
        var sample = new StringBuilder();
        var block = new char[1 << 12];
        var (lines, end, hasText) = (0, 0, false);

        // A list of a thousand segments may come before the table, each behind a "#".
        var listed = 0;
        while (sample.Length < LongestSample
            && (lines < 8 || (lines - listed < 400 && sample.Length < SampleCharacters)))
        {
            var count = reader.ReadBlock(block);
            if (count == 0)
            {
                return sample.ToString();
            }

            foreach (var letter in block.AsSpan(0, count))
            {
                sample.Append(letter);
                var endsLine = letter is '\n' or '\r';
                (lines, end) = endsLine && hasText ? (lines + 1, sample.Length) : (lines, end);
                listed += !hasText && letter == '#' ? 1 : 0;
                hasText = !endsLine && (hasText || !char.IsWhiteSpace(letter));
            }
        }

        return end > 0
            ? sample.ToString(0, end)
            : throw new InputException(
                $"{file.Path}: its first line is over {LongestSample >> 20} million characters long. "
                + "Write one example, or one value of a series, on each line.");
    }
}
