using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace Phynn.Reports;

/// <summary>Writes a PNG image with a palette of up to 256 colours.</summary>
internal static class Png
{
    /// <param name="pixels">[row][column], from the top: indices into the palette.</param>
    /// <param name="palette">Colours as 0xRRGGBB.</param>
    public static byte[] Encode(byte[][] pixels, int[] palette)
    {
        // Width, height, 8 bits a pixel, colour type 3 (indexed).
        byte[] header = [0, 0, 0, 0, 0, 0, 0, 0, 8, 3, 0, 0, 0];
        BinaryPrimitives.WriteInt32BigEndian(header, pixels[0].Length);
        BinaryPrimitives.WriteInt32BigEndian(header.AsSpan(4), pixels.Length);

        var colours = new byte[3 * palette.Length];
        for (var i = 0; i < colours.Length; i++)
        {
            colours[i] = (byte)(palette[i / 3] >> (16 - (8 * (i % 3))));
        }

        using var packed = new MemoryStream();
        using (var rows = new ZLibStream(packed, CompressionLevel.Fastest))
        {
            foreach (var row in pixels)
            {
                // Each row starts with its filter: none.
                rows.WriteByte(0);
                rows.Write(row);
            }
        }

        using var file = new MemoryStream();
        file.Write([0x89, .. "PNG\r\n\u001a\n"u8]);
        WriteChunk(file, "IHDR"u8, header);
        WriteChunk(file, "PLTE"u8, colours);
        WriteChunk(file, "IDAT"u8, packed.ToArray());
        WriteChunk(file, "IEND"u8, []);
        return file.ToArray();
    }

    private static void WriteChunk(Stream file, ReadOnlySpan<byte> type, byte[] data)
    {
        var chunk = new byte[data.Length + 12];
        BinaryPrimitives.WriteInt32BigEndian(chunk, data.Length);
        type.CopyTo(chunk.AsSpan(4));
        data.CopyTo(chunk, 8);
        BinaryPrimitives.WriteUInt32BigEndian(chunk.AsSpan(^4), Crc32.HashToUInt32(chunk.AsSpan(4..^4)));
        file.Write(chunk);
    }
}
