using System.Globalization;
using System.Text;

namespace Phynn.Lab.Scpi;

/// <summary>Reads the lines and binary blocks of IEEE 488.2 replies.</summary>
/// <exception cref="InvalidDataException">A reply is malformed.</exception>
/// <exception cref="EndOfStreamException">The stream ends inside a reply.</exception>
internal sealed class ReplyReader(Stream stream)
{
    private const int LongestLine = 1 << 16;

    /// <summary>The next line that is not empty, or its first 64 kB.</summary>
    public string ReadLine()
    {
        var line = new StringBuilder();
        for (var next = FirstOfReply(); next != '\n' && line.Length < LongestLine; next = Next())
        {
            line.Append(next);
        }

        return line.ToString().TrimEnd();
    }

    /// <summary>Reads a block by its count, since its bytes may be line feeds. Returns that count.</summary>
    /// <param name="payload">As long as the block should be. A block that states no length fills it.</param>
    public int ReadBlock(Span<byte> payload)
    {
        var header = new StringBuilder();
        for (var next = FirstOfReply(); next != '#'; next = Next())
        {
            if (next == '\n' || header.Append(next).Length > LongestLine)
            {
                throw new InvalidDataException($"sent {DeviceFault.Quote(header.ToString())} in place of binary data");
            }
        }

        // Tektronix counts more than nine digits in hexadecimal.
        var digits = (int)Digits(1, NumberStyles.AllowHexSpecifier);
        var length = digits == 0 ? payload.Length : Digits(digits, NumberStyles.None);
        if (length > payload.Length)
        {
            throw new InvalidDataException($"announced {length} bytes where {payload.Length} were expected");
        }

        stream.ReadExactly(payload[..(int)length]);
        return (int)length;
    }

    // The line feed after a block is skipped here rather than awaited there, because some instruments omit it.
    private char FirstOfReply()
    {
        for (var skipped = 0; skipped < LongestLine; skipped++)
        {
            if (Next() is var next and not ('\n' or '\r'))
            {
                return next;
            }
        }

        throw new InvalidDataException("sent nothing but empty lines");
    }

    private long Digits(int count, NumberStyles style)
    {
        var text = string.Concat(Enumerable.Range(0, count).Select(_ => Next()));
        return text.All(char.IsAsciiHexDigit) && long.TryParse(text, style, CultureInfo.InvariantCulture, out var value)
            ? value
            : throw new InvalidDataException($"sent {DeviceFault.Quote(text)} as the length of binary data");
    }

    private char Next() => stream.ReadByte() is var next and >= 0 ? (char)next : throw new EndOfStreamException();
}
