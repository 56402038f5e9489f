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
    private const uint LogicalFlag = 0x200;

    private readonly DataFile file;
    private readonly bool bigEndian;
    private readonly Stream stream;
    private double cells;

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
        Instance = 3,
        Characters = 4,
        Sparse = 5,
        FirstNumeric = 6,
        LastNumeric = 15,
        Function = 16,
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
            arrays.AddRange(type == Element.Compressed ? reader.Unpack(bytes) : reader.Arrays(type, bytes, null, 0));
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
        return Arrays(type, bytes, name, depth);
    }

    private List<NamedArray> Arrays(Element type, uint bytes, string? name, int depth)
    {
        if (type != Element.Matrix)
        {
            throw Damaged();
        }

        var end = stream.Position + bytes;
        var arrays = bytes == 0 ? [new NamedArray(name ?? "", () => StoredArray.Empty)] : Matrix(name, depth);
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
        var place = NamedArray.Place(file.Path, name);
        StoredArray Parts(bool isLogical = false) =>
            new(Numbers(out _, isLogical), (flags & ComplexFlag) == 0 ? null : Numbers());
        switch (kind)
        {
            case >= Class.FirstNumeric and <= Class.LastNumeric:
                var values = Parts();
                return values.Size == count && (values.Imaginary?.Length ?? count) == count
                    ? [new NamedArray(name, () => values.Map(part => NdArray.FromColumnMajor(part.Values, shape)))]
                    : throw Damaged();
            case Class.Characters when shape.Length == 2:
                var letters = Numbers(out var type, isLogical: false);
                var text = type == Element.Utf8
                    ? Encoding.UTF8.GetString((byte[])letters.Values)
                    : Matlab.Letters(letters);
                return [new NamedArray(name, () => new StoredArray(Matlab.Strings(text, shape[0])))];
            case Class.Sparse when shape.Length == 2:
                var (rows, starts, entries) = (Numbers(), Numbers(), Parts((flags & LogicalFlag) != 0));
                entries = (flags & LogicalFlag) == 0 ? entries : Truths(entries.Real, starts);
                return [new NamedArray(name, () => SparseMatrix.OfColumns(shape[0], rows, starts, entries, place))];
            case Class.Cell or Class.Structure
                when depth >= Matlab.DeepestNesting || (cells += count) > Matlab.MostCells:
                return [Matlab.TooLarge(name, file.Path)];
            case Class.Cell:
                return Matlab.Gather(name, Elements(count, [name], depth), shape, file.Path);
            case Class.Structure:
                var elements = Elements(count, Fields(name), depth);
                return count == 1 && elements is [var only] ? only : Matlab.Gather(name, elements, shape, file.Path);
            default:
                return [Matlab.Instance(name, file.Path, ClassName(kind))];
        }
    }

    // Only what is true is stored. MATLAB calls these values doubles, but writes a byte for each.
    private static StoredArray Truths(NdArray bytes, NdArray starts) => new(NdArray.Vector(
        Enumerable.Repeat<byte>(1, (int)Math.Clamp(starts.ToLongs().LastOrDefault(), 0, bytes.Length)).ToArray()));

    private string ClassName(Class kind)
    {
        // An opaque object names its system of types first.
        if (kind == Class.Opaque)
        {
            Numbers();
        }

        return kind switch
        {
            Class.Instance or Class.Opaque => Matlab.Letters(Numbers()),
            Class.Function => "function_handle",
            Class.Characters => "character array of over two axes",
            _ => "object",
        };
    }

    private string[] Fields(string name)
    {
        var width = Numbers().ToLongs() is [>= 0 and < 4096 and var length] ? (int)length : throw Damaged();
        var fields = Matlab.Letters(Numbers()).Chunk(Math.Max(1, width));
        return [.. fields.Select(field => $"{name}/{new string(field).Split('\0')[0]}")];
    }

    // Each element has a child of each name.
    private List<List<NamedArray>> Elements(double count, string[] names, int depth)
    {
        List<List<NamedArray>> elements = [];
        while (elements.Count < count && names.Length > 0)
        {
            elements.Add([.. names.SelectMany(name => Child(name, depth + 1))]);
        }

        return elements;
    }

    private NdArray Numbers() => Numbers(out _, isLogical: false);

    // A variable's numbers may be stored in a smaller type than its class: doubles as bytes, say.
    private NdArray Numbers(out Element type, bool isLogical)
    {
        var tag = Bytes(8);
        (type, var bytes) = Split(tag);

        // Up to four bytes are packed into the tag itself, and their count into the upper half of its type.
        var isSmall = (uint)type > 0xFFFF;
        (type, bytes) = isSmall ? (type & (Element)0xFFFF, (uint)type >> 16) : (type, bytes);
        var (kind, size) = (uint)type switch
        {
            _ when isLogical => ('u', 1),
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
