using System.Buffers;
using System.Globalization;
using System.Text;

namespace Phynn.Formats;

/// <summary>Writes CSV as RFC 4180 quotes it, with numbers that read back exactly, and text that stays text.</summary>
internal sealed class CsvWriter(TextWriter writer)
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    private bool rowStarted;

    /// <summary>Writes a whole file in UTF-8, or leaves what was there.</summary>
    public static void WriteFile(string path, Action<CsvWriter> write) => AtomicFile.Write(path, stream =>
    {
        using var text = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
        write(new CsvWriter(text));
    });

    /// <summary>A cell of text. An apostrophe goes before anything that a spreadsheet would run as a formula.</summary>
    public CsvWriter Text(string text)
    {
        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number);
        if (!isNumber && (text.TrimStart() is ['=' or '+' or '-' or '@', ..] || text is ['\t' or '\r' or '\n', ..]))
        {
            text = "'" + text;
        }

        // Spreadsheets in some countries split at semicolons, so those are quoted too.
        return Cell(text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"")}\"" : text);
    }

    public CsvWriter Number<T>(T value)
        where T : ISpanFormattable
    {
        Span<char> digits = stackalloc char[40];
        value.TryFormat(digits, out var length, default, CultureInfo.InvariantCulture);
        return Cell(digits[..length]);
    }

    /// <summary>A whole row of text, such as the header.</summary>
    public void Row(params IEnumerable<string> cells)
    {
        foreach (var cell in cells)
        {
            Text(cell);
        }

        EndRow();
    }

    public void EndRow()
    {
        writer.Write('\n');
        rowStarted = false;
    }

    private CsvWriter Cell(ReadOnlySpan<char> cell)
    {
        if (rowStarted)
        {
            writer.Write(',');
        }

        writer.Write(cell);
        rowStarted = true;
        return this;
    }
}
