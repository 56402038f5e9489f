using System.Buffers.Binary;
using Phynn.Data;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Readers;

/// <summary>
/// WAV files of integers or floats: chunks of four letters and a length, of which "fmt " describes the frames in
/// "data". RIFX is big-endian, and RF64 keeps the long lengths in "ds64". Integers are scaled to ±1.
/// </summary>
internal sealed class Wav(DataFile file, Stream stream) : IReader
{
    public const string Format = "WAV";

    private const int Integers = 1;
    private const int Floats = 3;
    private const int Extensible = 0xFFFE;
    private const int LongestDescription = 1 << 16;

    private readonly bool bigEndian = file.Head[3] == 'X';

    public static bool Matches(DataFile file) => file.Head.Length >= 12 && file.Head.AsSpan(8).StartsWith("WAVE"u8)
        && file.Head is [(byte)'R', (byte)'I', (byte)'F', (byte)'F' or (byte)'X', ..]
            or [(byte)'R', (byte)'F', (byte)'6', (byte)'4', ..];

    public static Source Open(DataFile file, Reading reading)
    {
        using var stream = file.Open();
        return Source.Of(Format, new Wav(file, stream).Read());
    }

    private Table Read()
    {
        var (position, longLength) = (Bytes(12).LongLength, (long?)null);
        byte[]? description = null;
        while (true)
        {
            var chunk = Bytes(8);
            var length = Number(chunk.AsSpan(4));
            position += chunk.Length;
            if (chunk.AsSpan().StartsWith("data"u8))
            {
                // A recorder that writes to a pipe cannot go back to fill in the length.
                var rest = file.UnpackedLength - position;
                var isOpen = length is 0 or uint.MaxValue
                    || (length is >= 0x7FFF_0000 and <= 0x8000_0000 && length > rest);
                return Samples(description ?? throw Damaged("its samples come before their description"),
                    isOpen ? longLength ?? rest : length);
            }

            // A chunk is padded to an even length.
            length += length % 2;
            position += length;
            for (var left = length; left > 0; left -= LongestDescription)
            {
                var content = Bytes((int)Math.Min(left, LongestDescription));
                description = left == length && chunk.AsSpan().StartsWith("fmt "u8) ? content : description;
                longLength = content.Length >= 16 && chunk.AsSpan().StartsWith("ds64"u8)
                    ? Math.Max(0, BinaryPrimitives.ReadInt64LittleEndian(content.AsSpan(8)))
                    : longLength;
            }
        }
    }

    // The description: encoding (2 bytes), channels (2), rate (4), bytes in a second (4) and in a frame (2), bits (2).
    private Table Samples(ReadOnlySpan<byte> description, long bytes)
    {
        if (description.Length < 16)
        {
            throw Damaged("its description is too short");
        }

        var encoding = Number(description[..2]);
        if (encoding == Extensible && description.Length >= 28)
        {
            encoding = Number(description[24..28]);
        }

        if (encoding is not (Integers or Floats))
        {
            var name = encoding switch
            {
                2 or 0x11 => "ADPCM",
                6 => "A-law",
                7 => "µ-law",
                0x55 => "MP3",
                _ => $"number {encoding}",
            };
            throw new InputException($"{file.Path}: its encoding, {name}, is not read. Save it as PCM or as floats.");
        }

        var (channels, rate) = ((int)Number(description[2..4]), Number(description[4..8]));
        var (frame, bits) = ((int)Number(description[12..14]), Number(description[14..16]));
        var size = channels == 0 ? 0 : frame / channels;
        if (size is < 1 or > 8 || size * channels != frame || bits > 8 * size || rate == 0
            || (encoding == Floats && size is not (4 or 8)))
        {
            throw Damaged($"it claims {channels} channels of {bits} bits in frames of {frame} bytes, at {rate} Hz");
        }

        var count = bytes / frame * channels;
        if (count == 0)
        {
            throw new InputException($"{file.Path}: it holds no samples. Record it again, or remove it.");
        }

        var values = encoding == Floats
            ? new ElementType('f', size, bigEndian).Read(stream, count, file.TrustedBytes, file.Path)
            : Scaled((byte[])new ElementType('u', 1).Read(stream, count * size, file.TrustedBytes, file.Path), size);
        var rows = values.Length / channels;
        return Table.Of(new NdArray(values, rows, channels), file.Path) with
        {
            Series = SeriesBounds.One(rows),
            Time = Clock.Even(0, 1.0 / rate, rows),
            LineWord = "sample",
        };
    }

    // Fewer bits than a sample has room for lie at its top. Only single bytes have no sign.
    private float[] Scaled(byte[] bytes, int size)
    {
        var values = new float[MemoryLimit.RequireArray(bytes.Length / size, 4, file.Path, "Use a part of it.")];
        for (var i = 0; i < values.Length; i++)
        {
            var top = Number(bytes.AsSpan(i * size, size)) << (64 - (8 * size));
            values[i] = (size == 1 ? top ^ long.MinValue : top) / -(float)long.MinValue;
        }

        return values;
    }

    private long Number(ReadOnlySpan<byte> bytes)
    {
        var number = 0L;
        for (var i = 0; i < bytes.Length; i++)
        {
            number = (number << 8) | bytes[bigEndian ? i : bytes.Length - 1 - i];
        }

        return number;
    }

    private byte[] Bytes(int count)
    {
        var bytes = new byte[count];
        stream.ReadExactly(bytes);
        return bytes;
    }

    private InputException Damaged(string cause) => FileFaults.Damaged(file.Path, cause);
}
