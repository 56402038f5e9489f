using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Phynn.Formats;

/// <summary>Decodes text files, whichever way an editor or a spreadsheet saved them.</summary>
internal static class TextFile
{
    /// <summary>The limit for a file that is read whole. Tables are streamed and have none.</summary>
    public const int LargestBytes = 256 << 20;

    /// <summary>What text that is not Unicode is taken to be.</summary>
    public static Encoding Legacy => CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>The whole text, with no byte-order mark and with "\n" for every line end.</summary>
    public static string Read(string path, int largestBytes = LargestBytes) => FileFaults.Guard(path, () =>
    {
        using var file = FileFaults.OpenRead(path);
        using var bytes = new MemoryStream();
        var buffer = new byte[1 << 14];
        for (int count; (count = file.Read(buffer)) > 0;)
        {
            bytes.Write(buffer, 0, count);
            if (bytes.Length > largestBytes)
            {
                throw new InputException(
                    $"{path}: it is larger than the limit of {MemoryLimit.Describe(largestBytes)}. "
                    + "Is it the right file?");
            }
        }

        bytes.Position = 0;
        var encoding = Survey(bytes).Encoding
            ?? throw new InputException($"{path}: this is not a text file. Is it the right one?");
        bytes.Position = 0;
        using var reader = new StreamReader(bytes, encoding);
        return reader.ReadToEnd().Replace("\r\n", "\n").Replace('\r', '\n');
    });

    /// <summary>
    /// Reads a stream to its end. The encoding is null if it is not text, and the lines are an upper bound.
    /// It is open-ended if no line end or space follows its last character.
    /// </summary>
    public static (Encoding? Encoding, long Lines, long Bytes, bool IsOpenEnded) Survey(Stream stream)
    {
        var buffer = new byte[1 << 16];
        var count = stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        var wide = WideEncoding(buffer.AsSpan(0, count));
        if (wide is null && IsBinary(buffer.AsSpan(0, count)))
        {
            return (null, 0, 0, false);
        }

        var decoded = new char[buffer.Length];
        var (lines, bytes, kept, isUtf8) = (1L, 0L, 0, wide is null);
        var isOpenEnded = false;
        while (count > 0)
        {
            var fresh = buffer.AsSpan(kept, count);
            lines += fresh.Count((byte)'\n') + fresh.Count((byte)'\r') - fresh.Count("\r\n"u8);
            bytes += count;
            isOpenEnded = fresh.TrimEnd((byte)0) is [.., var last] ? last > ' ' : isOpenEnded;

            // A character may straddle two reads, so its first bytes are kept for the next.
            var block = buffer.AsSpan(0, kept + count);
            var used = 0;
            isUtf8 = isUtf8
                && Utf8.ToUtf16(block, decoded, out used, out _, false, false) != OperationStatus.InvalidData;
            kept = isUtf8 ? block.Length - used : 0;
            block[^kept..].CopyTo(buffer);
            count = stream.Read(buffer.AsSpan(kept));
        }

        return (wide ?? (isUtf8 && kept == 0 ? Encoding.UTF8 : Legacy), lines, bytes, isOpenEnded);
    }

    /// <summary>The encoding that a user named.</summary>
    public static Encoding Named(string name)
    {
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"data.encoding: unknown encoding '{name}'. Give one such as utf-8, utf-16, windows-1250 or shift_jis.",
                error);
        }
    }

    // Without a byte-order mark, UTF-16 shows in the zero half of each Latin character.
    private static Encoding? WideEncoding(ReadOnlySpan<byte> head) => head switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
        _ when IsLatinUtf16(head, 0) => Encoding.Unicode,
        _ when IsLatinUtf16(head, 1) => Encoding.BigEndianUnicode,
        _ => null,
    };

    private static bool IsLatinUtf16(ReadOnlySpan<byte> head, int lowByte)
    {
        var characters = Math.Min(head.Length / 2, 512);
        var latin = 0;
        for (var i = 0; i < characters; i++)
        {
            latin += head[(2 * i) + lowByte] >= '\t' && head[(2 * i) + 1 - lowByte] == 0 ? 1 : 0;
        }

        return latin > 0.7 * characters;
    }

    private static bool IsBinary(ReadOnlySpan<byte> head) => head.ContainsAnyInRange<byte>(0, 6);
}
