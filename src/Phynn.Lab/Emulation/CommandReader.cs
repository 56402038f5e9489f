using System.Text;

namespace Phynn.Lab.Emulation;

/// <summary>One command or query of a message, as it was typed.</summary>
/// <param name="Header">Such as ":SOUR1:VOLT?". Empty if the command is empty or malformed.</param>
/// <param name="Arguments">Their texts. A quoted one keeps its quotes, and a block's is "#".</param>
/// <param name="Block">The bytes of its binary block, which last until the next command is read.</param>
/// <param name="EndsMessage">Whether a line feed followed it, rather than a semicolon.</param>
/// <param name="Error">Why it is malformed, if it is.</param>
internal sealed record ScpiCommand(
    string Header,
    IReadOnlyList<string> Arguments,
    ReadOnlyMemory<byte> Block,
    bool EndsMessage,
    ScpiError? Error = null);

/// <summary>Splits what a client sends into commands.</summary>
internal sealed class CommandReader(Stream stream)
{
    private const int LongestText = 4096;
    private const int LargestBlock = 650_000_000;

    private byte[] block = new byte[4096];
    private int next;

    /// <exception cref="EndOfStreamException">
    /// The client has gone. A command that it did not finish is dropped.
    /// </exception>
    public ScpiCommand Read()
    {
        try
        {
            return Parse();
        }
        catch (ScpiError error)
        {
            while (next != '\n')
            {
                Advance();
            }

            return new ScpiCommand("", [], default, EndsMessage: true, error);
        }
    }

    private ScpiCommand Parse()
    {
        List<string> fields = [];
        var text = new StringBuilder();
        var (blockLength, length, quote) = (0, 0, '\0');
        while (Advance() is var letter && letter != '\n' && (letter != ';' || quote != 0))
        {
            if (++length > LongestText)
            {
                throw ScpiError.TooMuchData();
            }

            if (quote != 0 || letter is '"' or '\'')
            {
                quote = quote == 0 ? letter : quote == letter ? '\0' : quote;
                text.Append(letter);
            }
            else if (fields.Count == 0 ? letter <= ' ' && text.Length > 0 : letter == ',')
            {
                fields.Add(text.ToString().TrimEnd());
                text.Clear();
            }
            else if (letter == '#' && fields.Count > 0 && text.Length == 0)
            {
                blockLength = ReadBlock();
                text.Append('#');
            }
            else if (letter > ' ' || text.Length > 0)
            {
                text.Append(letter <= ' ' ? ' ' : letter);
            }
        }

        if (text.Length > 0 || fields.Count != 1)
        {
            fields.Add(text.ToString().TrimEnd());
        }

        return quote == 0
            ? new ScpiCommand(fields[0], fields[1..], block.AsMemory(0, blockLength), next == '\n')
            : throw ScpiError.Syntax();
    }

    private int ReadBlock()
    {
        var (digits, length) = (Digit(), 0);
        for (var i = 0; i < digits; i++)
        {
            length = (10 * length) + Digit();
        }

        if (digits == 0 || length > LargestBlock)
        {
            throw digits == 0 ? ScpiError.Block() : ScpiError.TooMuchData();
        }

        // The buffer grows with what really comes, not with what is announced.
        for (var filled = 0; filled < length;)
        {
            if (filled == block.Length)
            {
                Array.Resize(ref block, (int)Math.Min(4L * filled, length));
            }

            var count = Math.Min(length, block.Length) - filled;
            stream.ReadExactly(block, filled, count);
            filled += count;
        }

        return length;
    }

    private int Digit() =>
        Advance() is var letter && char.IsAsciiDigit(letter) ? letter - '0' : throw ScpiError.Block();

    private char Advance() => (next = stream.ReadByte()) >= 0 ? (char)next : throw new EndOfStreamException();
}
