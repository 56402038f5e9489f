using System.Globalization;
using System.Text;
using csFastFloat;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Readers;

/// <summary>
/// The lines of a text that declares its data in lines such as "@name value", above "@data": .ts and ARFF.
/// </summary>
internal sealed class DeclaredText : IDisposable
{
    private const int LongestLine = 100_000_000;
    private const int LongestPreface = 1 << 20;

    private readonly StreamReader reader;
    private readonly StringBuilder line = new();
    private readonly char[] block = new char[1 << 14];
    private int start;
    private int end;
    private bool afterReturn;

    public DeclaredText(DataFile file, Reading reading)
    {
        Path = file.Path;
        using var whole = file.Open();
        var found = TextFile.Survey(whole).Encoding ?? throw FileKinds.Unknown(file);
        reader = new StreamReader(file.Open(), reading.Options.Encoding is { } name ? TextFile.Named(name) : found);
    }

    public string Path { get; }

    public long Line { get; private set; }

    /// <summary>The first word below the comments, in lower case, if it starts with '@'.</summary>
    public static string? FirstKeyword(DataFile file)
    {
        // A byte-order mark and the zeros of UTF-16 are passed over.
        ReadOnlySpan<byte> blank = [0, 9, 10, 13, 32, 0xEF, 0xBB, 0xBF, 0xFE, 0xFF];
        if (file.Head.AsSpan().TrimStart(blank) is not [(byte)'@' or (byte)'#' or (byte)'%', ..])
        {
            return null;
        }

        using var stream = file.Open();
        var preface = new byte[Math.Min(LongestPreface, file.UnpackedLength)];
        ReadOnlySpan<byte> rest = preface.AsSpan(0, stream.ReadAtLeast(preface, preface.Length, false));
        while ((rest = rest.TrimStart(blank)) is [(byte)'#' or (byte)'%', ..])
        {
            rest = rest.IndexOfAny("\r\n"u8) is >= 0 and var next ? rest[next..] : [];
        }

        var first = Encoding.Latin1.GetString(rest[..Math.Min(rest.Length, 80)]).Replace("\0", "");
        return first.StartsWith('@') ? Declaration(first).Keyword : null;
    }

    /// <summary>"@Name  a b" as "@name" and "a b".</summary>
    public static (string Keyword, string Value) Declaration(string line)
    {
        var parts = line.Split((char[]?)null, 2, StringSplitOptions.TrimEntries);
        return (parts[0].ToLowerInvariant(), parts is [_, var value] ? value : "");
    }

    /// <summary>The next line that is neither empty nor a comment, trimmed. Null at the end.</summary>
    public string? Next()
    {
        while (ReadLine()?.Trim() is { } text)
        {
            if (text is not ("" or ['#' or '%', ..]))
            {
                return text;
            }
        }

        return null;
    }

    /// <summary>The next declaration, or null at "@data".</summary>
    public (string Keyword, string Value)? NextDeclaration() => Next() switch
    {
        null => throw Fault("the file ends before its '@data' line. It may be cut short: copy it again."),
        ['@', ..] text => Declaration(text) is { Keyword: not "@data" } declaration ? declaration : null,
        var text => throw Fault($"{Quoted.Text(text)} comes before '@data'. Add that line above the data."),
    };

    /// <summary>NaN for a missing value.</summary>
    public double Number(ReadOnlySpan<char> cell)
    {
        cell = cell.Trim();
        if (cell is [.., >= '0' and <= '9' or '.'] and not "."
            && FastDoubleParser.TryParseDouble(cell, out var used, out var number, NumberStyles.Float, '.')
            && used == cell.Length)
        {
            return number;
        }

        var word = cell.ToString();
        return Cells.IsMissingNumber(word)
            ? double.NaN
            : throw Fault($"{Quoted.Text(word)} is not a number. Correct it, or write ? for a missing value.");
    }

    public InputException Fault(string cause) => new($"{Path}, line {Line}: {cause}");

    public void Dispose() => reader.Dispose();

    // StreamReader.ReadLine would take a line of any length.
    private string? ReadLine()
    {
        line.Clear();
        while (start < end || ((start, end) = (0, reader.Read(block))).end > 0)
        {
            start += afterReturn && block[start] == '\n' ? 1 : 0;
            var rest = block.AsSpan(start..end);
            var length = rest.IndexOfAny('\r', '\n');
            line.Append(length < 0 ? rest : rest[..length]);
            (start, afterReturn) = length < 0 ? (end, false) : (start + length + 1, rest[length] == '\r');
            if (length >= 0)
            {
                Line++;
                return line.ToString();
            }

            if (line.Length > LongestLine)
            {
                throw Fault($"the next line is over {LongestLine / 1_000_000} million characters long. Split it.");
            }
        }

        Line += line.Length > 0 ? 1 : 0;
        return line.Length > 0 ? line.ToString() : null;
    }
}
