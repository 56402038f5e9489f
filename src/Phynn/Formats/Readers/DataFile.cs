using System.Buffers.Binary;
using System.IO.Compression;

namespace Phynn.Formats.Readers;

/// <summary>A file that may be gzipped, whatever its name says.</summary>
internal sealed class DataFile
{
    // Enough to find HDF5's signature behind MATLAB's block of text.
    private const int HeadBytes = 4096;

    private readonly uint statedLength;

    public DataFile(string path)
    {
        Path = path;
        using (var file = FileFaults.OpenRead(path))
        {
            Length = file.CanSeek
                ? file.Length
                : throw new InputException($"{path}: data cannot come from a pipe. Save them to a file first.");
            IsGzipped = Length >= 4 && file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
            statedLength = IsGzipped ? StatedLength(file) : 0;
        }

        using var stream = Open();
        var head = new byte[HeadBytes];
        Head = head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
    }

    public string Path { get; }

    public long Length { get; }

    public bool IsGzipped { get; }

    public bool IsZip => Head is [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..];

    /// <summary>For a gzipped file, this is only what it claims.</summary>
    public long UnpackedLength => IsGzipped ? statedLength : Length;

    /// <summary>The first bytes, unpacked.</summary>
    public byte[] Head { get; }

    /// <summary>How much may be allocated on the word of a header.</summary>
    public long TrustedBytes => IsGzipped ? Length * ElementType.TrustedRatio : Length;

    /// <summary>The last field of a gzip file: its unpacked length, modulo 2³².</summary>
    public static uint StatedLength(Stream file)
    {
        var trailer = new byte[4];
        file.Seek(-4, SeekOrigin.End);
        file.ReadExactly(trailer);
        return BinaryPrimitives.ReadUInt32LittleEndian(trailer);
    }

    /// <summary>The unpacked content.</summary>
    public Stream Open()
    {
        var file = FileFaults.OpenRead(Path);
        if (!IsGzipped)
        {
            return file;
        }

        // GZipStream takes a file that was cut short for a shorter file, so the stated length is checked here.
        var total = 0L;
        return new WatchedStream(new GZipStream(file, CompressionMode.Decompress), block =>
        {
            total += block.Length;
            if (block.IsEmpty && (uint)total != statedLength)
            {
                throw new InputException(
                    $"{Path}: this gzip file is several joined, which are not read, or it is cut short. "
                    + "Unpack it first, or copy or download it again.");
            }
        });
    }
}
