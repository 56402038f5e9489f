using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using Phynn.Formats.Sources;

namespace Phynn.Formats.Readers;

/// <summary>
/// MATLAB's level 5 MAT-files (-v6 and -v7): a 128-byte header, then a tagged element for each variable.
/// </summary>
internal sealed class Mat5 : IReader, IDisposable
{
    private const int HeaderBytes = 128;
    private const uint ComplexFlag = 0x800;

    private readonly DataFile file;
    private readonly bool bigEndian;
    private readonly Stream stream;

    private Mat5(DataFile file, Stream content)
    {
        this.file = file;
        bigEndian = file.Head[126] == 'M';
        stream = new WatchedStream(content, _ => { });
    }

    private enum Element : uint
    {
        Matrix = 14,
        Compressed = 15,
        Utf8 = 16,
    }

    private enum Class : byte
    {
        Cell = 1,
        Structure = 2,
        Characters = 4,
        Sparse = 5,
        FirstNumeric = 6,
        LastNumeric = 15,
        Opaque = 17,
    }

    public static bool Matches(DataFile file) => file.Head.Length >= HeaderBytes
        && file.Head.AsSpan(124..HeaderBytes) is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I'];

    public static Source Open(DataFile file, Reading reading) =>
        new ArrayBundle(file.Path, Read(file), reading).Open("MATLAB v5");

    /// <summary>Every variable, and the fields of structures as "name/field".</summary>
    public static List<NamedArray> Read(DataFile file)
    {
        using var reader = new Mat5(file, file.Open());
        reader.SkipTo(HeaderBytes);
        List<NamedArray> arrays = [];
        var tag = new byte[8];
        while (reader.stream.ReadAtLeast(tag, tag.Length, throwOnEndOfStream: false) is > 0 and var count)
        {
            var (type, bytes) = count == tag.Length ? reader.Split(tag) : throw new EndOfStreamException();
            arrays.AddRange(type == Element.Compressed ? reader.Unpack(bytes) : reader.Variable(type, bytes, null, 0));
        }

        // The variable without a name holds the insides of objects.
        return arrays.FindAll(array => array.Name.Length > 0);
    }

    public void Dispose() => stream.Dispose();

    private List<NamedArray> Unpack(uint bytes)
    {
        var packed = (byte[])new ElementType('u', 1).Read(stream, bytes, file.TrustedBytes, file.Path);
        using var inner = new Mat5(file, new ZLibStream(new MemoryStream(packed), CompressionMode.Decompress));
        var arrays = inner.Child(null, 0);

        // Reading to the end makes zlib check its checksum.
        return inner.stream.ReadAtLeast(new byte[8], 8, throwOnEndOfStream: false) < 8 ? arrays : throw Damaged();
    }

    private List<NamedArray> Child(string? name, int depth)
    {
        var (type, bytes) = Split(Bytes(8));
        return Variable(type, bytes, name, depth);
    }

    private List<NamedArray> Variable(Element type, uint bytes, string? name, int depth)
    {
        if (type != Element.Matrix)
        {
            throw Damaged();
        }

        var end = stream.Position + bytes;
        var arrays = bytes == 0 ? [new NamedArray(name ?? "", () => NdArray.Vector<float>([]))] : Matrix(name, depth);
        SkipTo(end);
        return arrays;
    }

    private List<NamedArray> Matrix(string? name, int depth)
    {
        var flags = Numbers().ToLongs() is [var first, ..] ? first : throw Damaged();
        var kind = (Class)(byte)flags;
        var lengths = kind == Class.Opaque ? [] : Numbers().ToLongs();
        var ownName = Matlab.Letters(Numbers());
        name ??= ownName;
        int[] shape = lengths.Length <= 32 && Array.TrueForAll(lengths, length => length is >= 0 and <= int.MaxValue)
            ? Array.ConvertAll(lengths, length => (int)length)
            : throw Damaged();
        var count = shape.Aggregate(1.0, (a, b) => a * b);
        if ((flags & ComplexFlag) != 0)
        {
            return [Matlab.Complex(name, file.Path)];
        }

        switch (kind)
        {
            case >= Class.FirstNumeric and <= Class.LastNumeric:
                var values = Numbers().Values;
                return values.Length == count
                    ? [new NamedArray(name, () => NdArray.FromColumnMajor(values, shape))]
                    : throw Damaged();
            case Class.Characters when shape.Length == 2:
                var letters = Numbers(out var type);
                var text = type == Element.Utf8
                    ? Encoding.UTF8.GetString((byte[])letters.Values)
                    : Matlab.Letters(letters);
                return [new NamedArray(name, () => Matlab.Strings(text, shape[0]))];
            case Class.Sparse when shape.Length == 2:
                var (rows, starts, entries) = (Numbers(), Numbers(), Numbers());
                var place = $"{file.Path}, array {Quoted.Text(name)}";
                return [new NamedArray(name, () => Matlab.Dense(shape[0], rows, starts, entries, place))];
            case Class.Cell when depth < Matlab.DeepestNesting:
                return [Cell(name, shape, count, depth)];
            case Class.Structure when count == 1 && depth < Matlab.DeepestNesting:
                return Fields(name, depth);
            default:
                return [Matlab.Other(name, file.Path)];
        }
    }

    private NamedArray Cell(string name, int[] shape, double count, int depth)
    {
        List<NamedArray> cells = [];
        for (var i = 0; i < count; i++)
        {
            cells.AddRange(Child(name, depth + 1));
        }

        return Matlab.Words(cells, shape) is { } words
            ? new NamedArray(name, () => words)
            : Matlab.Other(name, file.Path);
    }

    private List<NamedArray> Fields(string name, int depth)
    {
        var width = Numbers().ToLongs() is [> 0 and < 4096 and var length] ? (int)length : throw Damaged();
        var fields = Matlab.Letters(Numbers()).Chunk(width).Select(field => new string(field).Split('\0')[0]);
        return [.. fields.SelectMany(field => Child($"{name}/{field}", depth + 1))];
    }

    private NdArray Numbers() => Numbers(out _);

    // A variable's numbers may be stored in a smaller type than its class: doubles as bytes, say.
    private NdArray Numbers(out Element type)
    {
        var tag = Bytes(8);
        (type, var bytes) = Split(tag);

        // Up to four bytes are packed into the tag itself, and their count into the upper half of its type.
        var isSmall = (uint)type > 0xFFFF;
        (type, bytes) = isSmall ? (type & (Element)0xFFFF, (uint)type >> 16) : (type, bytes);
        var (kind, size) = (uint)type switch
        {
            1 => ('i', 1),
            2 or 16 => ('u', 1),
            3 => ('i', 2),
            4 or 17 => ('u', 2),
            5 => ('i', 4),
            6 or 18 => ('u', 4),
            7 => ('f', 4),
            9 => ('f', 8),
            12 => ('i', 8),
            13 => ('u', 8),
            _ => throw Damaged(),
        };
        var end = stream.Position + (isSmall ? 0 : (bytes + 7L) / 8 * 8);
        var source = isSmall ? new MemoryStream(tag, 4, 4) : stream;
        var values = new ElementType(kind, size, bigEndian).Read(source, bytes / size, file.TrustedBytes, file.Path);
        SkipTo(end);
        return new NdArray(values, values.Length);
    }

    private (Element Type, uint Bytes) Split(ReadOnlySpan<byte> tag) => bigEndian
        ? ((Element)BinaryPrimitives.ReadUInt32BigEndian(tag), BinaryPrimitives.ReadUInt32BigEndian(tag[4..]))
        : ((Element)BinaryPrimitives.ReadUInt32LittleEndian(tag), BinaryPrimitives.ReadUInt32LittleEndian(tag[4..]));

    private byte[] Bytes(int count)
    {
        var bytes = new byte[count];
        stream.ReadExactly(bytes);
        return bytes;
    }

    private void SkipTo(long position)
    {
        while (stream.Position < position)
        {
            Bytes((int)Math.Min(position - stream.Position, 1 << 16));
        }
    }

    private InputException Damaged() =>
        FileFaults.Damaged(file.Path, "a variable in it does not follow the MAT-file format");
}
