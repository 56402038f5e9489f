using System.Buffers.Binary;
using System.Text;
using Phynn.Formats.Sources;

namespace Phynn.Formats.Readers;

/// <summary>
/// MATLAB's level 4 MAT-files, which many instruments still write. Each matrix has five integers (type, rows, columns,
/// whether it is complex, the length of its name), then its name, its real parts and its imaginary parts.
/// </summary>
internal sealed class Mat4 : IReader
{
    private const int HeaderBytes = 20;
    private const int LongestName = 256;

    // The type is the decimal digits MOPT: the machine, zero, the precision, and full, text or sparse.
    private static readonly (char Kind, int Size)[] Precisions =
        [('f', 8), ('f', 4), ('i', 4), ('i', 2), ('u', 2), ('u', 1)];

    public static bool Matches(DataFile file) => Header.Parse(file.Head) is { } header
        && file.Head.Length >= HeaderBytes + header.NameBytes
        && file.Head.AsSpan(HeaderBytes, header.NameBytes) is [>= (byte)'A' and <= (byte)'z', .., 0] name
        && !name.TrimEnd((byte)0).ContainsAnyExceptInRange<byte>(32, 126);

    public static Source Open(DataFile file, Reading reading)
    {
        using var stream = file.Open();
        List<NamedArray> arrays = [];
        var start = new byte[HeaderBytes];
        while (stream.ReadAtLeast(start, HeaderBytes, throwOnEndOfStream: false) is > 0 and var count)
        {
            var header = Header.Parse(start.AsSpan(0, count))
                ?? throw FileFaults.Damaged(file.Path, $"matrix {arrays.Count + 1} does not follow the format");
            arrays.Add(Matrix(stream, header, file));
        }

        return new ArrayBundle(file.Path, arrays, reading).Open("MATLAB v4");
    }

    private static NamedArray Matrix(Stream stream, Header header, DataFile file)
    {
        if (header.Type >= 2000)
        {
            throw new InputException($"{file.Path}: the numbers of a VAX or a Cray are not read. Save it with -v7.");
        }

        var letters = new byte[header.NameBytes];
        stream.ReadExactly(letters);
        var name = Encoding.Latin1.GetString(letters).Split('\0')[0];
        var place = NamedArray.Place(file.Path, name);
        var (kind, size) = Precisions[header.Type / 10 % 10];
        var type = new ElementType(kind, size, BigEndian: header.Type >= 1000);
        int[] shape = [header.Rows, header.Columns];
        NdArray Values() => new(type.Read(stream, (double)header.Rows * header.Columns, file.TrustedBytes, place));
        var stored = new StoredArray(Values(), header.IsComplex ? Values() : null);
        return new NamedArray(name, () => (header.Type % 10) switch
        {
            0 => stored.Map(part => NdArray.FromColumnMajor(part.Values, shape)),
            1 => new StoredArray(Matlab.Strings(Matlab.Letters(stored.Real), header.Rows)),
            _ => Sparse(stored.Real.ToDoubles(), header, place),
        });
    }

    // A row for each entry: its row and column from 1, its value, and perhaps an imaginary part. The last is the size.
    private static StoredArray Sparse(double[] stored, Header header, string place)
    {
        if (header is not { Rows: > 0, Columns: 3 or 4 })
        {
            throw FileFaults.Damaged(place, "its sparse matrix is not a list of entries");
        }

        double[] Column(int index) => stored[(index * header.Rows)..(((index + 1) * header.Rows) - 1)];
        long[] Indices(int index) => Array.ConvertAll(Column(index), value => (long)value - 1);
        var imaginary = header.Columns == 4 ? NdArray.Vector(Column(3)) : null;
        var entries = new StoredArray(NdArray.Vector(Column(2)), imaginary);
        var size = ((long)stored[header.Rows - 1], (long)stored[(2 * header.Rows) - 1]);
        return entries.Map(part => SparseMatrix.Fill(size, Indices(0), Indices(1), part, place));
    }

    private sealed record Header(int Type, int Rows, int Columns, bool IsComplex, int NameBytes)
    {
        public static Header? Parse(ReadOnlySpan<byte> bytes)
        {
            if (bytes.Length < HeaderBytes)
            {
                return null;
            }

            // The name is short, so its length shows the byte order.
            var bigEndian = bytes[16..18] is [0, 0];
            var fields = new int[5];
            for (var i = 0; i < fields.Length; i++)
            {
                var field = bytes[(4 * i)..];
                fields[i] = bigEndian
                    ? BinaryPrimitives.ReadInt32BigEndian(field)
                    : BinaryPrimitives.ReadInt32LittleEndian(field);
            }

            return fields is [>= 0 and < 5000 and var type, >= 0, >= 0, 0 or 1, > 0 and <= LongestName]
                && type % 1000 < 10 * Precisions.Length && type % 10 <= 2
                ? new Header(
                    bigEndian && type < 1000 ? type + 1000 : type, fields[1], fields[2], fields[3] == 1, fields[4])
                : null;
        }
    }
}
