using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Formats.Sources;
using StbImageSharp;

namespace Phynn.Formats.Readers;

/// <summary>One PNG, JPEG, BMP or GIF file, whose header has been checked.</summary>
internal sealed class ImageFile : IReader
{
    private const int MostPixels = 100_000_000;

    // Deflate packs 1032 bytes into one at best, and a byte holds eight pixels at most.
    private const int MostPixelsPerByte = 8 * 1032;

    private readonly string path;
    private readonly byte[] bytes;

    private ImageFile(string path, byte[] bytes)
    {
        (this.path, this.bytes) = (path, bytes);
        if (Unsupported(bytes) is { } feature)
        {
            throw new InputException($"{path}: {feature} is not read. Convert it to PNG.");
        }

        var info = ImageInfo.FromStream(new MemoryStream(bytes)) ?? throw FileFaults.Damaged(path, "it has no size");
        var isGrey = info.ColorComponents is ColorComponents.Grey or ColorComponents.GreyAlpha;

        // A BMP that is stored from the top down has a negative height.
        Shape = new ImageShape(isGrey ? 1 : 3, Math.Abs(info.Height), info.Width);
        IsDeep = info.BitsPerChannel > 8;
        var pixels = (double)Shape.Height * Shape.Width;
        if (pixels < 1 || pixels > (double)bytes.Length * (bytes[0] == 'B' ? 8 : MostPixelsPerByte) || !IsWhole(bytes))
        {
            throw FileFaults.Damaged(path, $"it does not hold the {Shape.Height}x{Shape.Width} pixels that it claims");
        }

        if (pixels > MostPixels)
        {
            throw new InputException($"{path}: it has over {MostPixels / 1_000_000} million pixels. Make it smaller.");
        }
    }

    public ImageShape Shape { get; }

    /// <summary>Whether it has 16 bits for each channel, of which the upper eight are read.</summary>
    public bool IsDeep { get; }

    public static bool MayBeGzipped => false;

    public static bool Matches(DataFile file) => Matches(file.Head);

    public static Source Open(DataFile file, Reading reading) => new(
        ImageFolder.Format, () => Part.OfImages(file.Path, ImageFolder.Decode([file.Path], file.Path, reading), null));

    public static bool Matches(ReadOnlySpan<byte> head) => head
        is [0x89, (byte)'P', (byte)'N', (byte)'G', ..]
        or [0xFF, 0xD8, 0xFF, ..]
        or [(byte)'G', (byte)'I', (byte)'F', (byte)'8', _, (byte)'a', ..]
        or [(byte)'B', (byte)'M', _, _, _, _, 0, 0, 0, 0, ..];

    public static ImageFile Open(string path) => FileFaults.GuardDecoder(path, "an image", () =>
        File.ReadAllBytes(path) is var bytes && Matches(bytes)
            ? new ImageFile(path, bytes)
            : throw new InputException(
                $"{path}: it is not a PNG, JPEG, BMP or GIF image. Convert it to PNG, or remove it."));

    /// <summary>
    /// Writes the image in the given shape, as channel, row, column. What is transparent becomes white.
    /// </summary>
    public void Read(ImageShape shape, Span<byte> result)
    {
        var image = FileFaults.GuardDecoder(path, "an image", () => ImageResult.FromMemory(bytes));
        var plane = shape.Height * shape.Width;
        var sameSize = image.Height == shape.Height && image.Width == shape.Width;
        var whole = sameSize ? null : new byte[image.Height * image.Width];
        for (var channel = 0; channel < shape.Channels; channel++)
        {
            var target = result.Slice(channel * plane, plane);
            Extract(image, shape.Channels == 1 ? null : channel, sameSize ? target : whole);
            if (!sameSize)
            {
                Resampling.Resize(whole, image.Width, target, shape.Width);
            }
        }
    }

    private static string? Unsupported(ReadOnlySpan<byte> bytes)
    {
        if (bytes is [(byte)'B', ..])
        {
            return bytes.Length > 34 && bytes[14] >= 40 && bytes[30] is 1 or 2 or 4 or 5 ? "a compressed BMP" : null;
        }

        // A JPEG is a chain of segments. The marker of its frame, C0 to CF, tells its coding; then come its bits.
        bytes = bytes is [0xFF, _, .. var rest] ? rest : [];
        while (bytes is [0xFF, var marker, var high, var low, var bits, ..])
        {
            if (marker is >= 0xC0 and <= 0xCF and not (0xC4 or 0xC8 or 0xCC))
            {
                return marker > 0xC2 || bits != 8 ? "a lossless, arithmetic or 12-bit JPEG" : null;
            }

            bytes = bytes[Math.Min(bytes.Length, 2 + (256 * high) + low)..];
        }

        return null;
    }

    // The decoder checks no checksums, and fills in what is missing from a JPEG or BMP.
    private static bool IsWhole(ReadOnlySpan<byte> bytes) => bytes[0] switch
    {
        0x89 => ChunksAreWhole(bytes[8..]),
        0xFF => bytes.LastIndexOf<byte>([0xFF, 0xD9]) > bytes.IndexOf<byte>([0xFF, 0xDA]),
        (byte)'B' => BinaryPrimitives.ReadUInt32LittleEndian(bytes[2..]) <= bytes.Length,
        _ => bytes.TrimEnd((byte)0) is [.., (byte)';'],
    };

    private static bool ChunksAreWhole(ReadOnlySpan<byte> rest)
    {
        while (rest.Length >= 12 && BinaryPrimitives.ReadInt32BigEndian(rest) is >= 0 and var length
            && length <= rest.Length - 12)
        {
            var chunk = rest.Slice(4, length + 4);
            if (Crc32.HashToUInt32(chunk) != BinaryPrimitives.ReadUInt32BigEndian(rest[(length + 8)..]))
            {
                return false;
            }

            if (chunk.StartsWith("IEND"u8))
            {
                return true;
            }

            rest = rest[(length + 12)..];
        }

        return false;
    }

    // One channel, or with none the luma of ITU-R BT.601.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Extract(ImageResult image, int? channel, Span<byte> plane)
    {
        var step = image.Data.Length / plane.Length;
        for (var i = 0; i < plane.Length; i++)
        {
            var pixel = image.Data.AsSpan(i * step, step);
            var value = step < 3 ? pixel[0]
                : channel is { } chosen ? pixel[chosen]
                : ((299 * pixel[0]) + (587 * pixel[1]) + (114 * pixel[2]) + 500) / 1000;
            plane[i] = (byte)(step % 2 == 1 ? value : 255 - ((((255 - value) * pixel[^1]) + 127) / 255));
        }
    }
}
