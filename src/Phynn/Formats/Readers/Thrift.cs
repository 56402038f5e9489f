namespace Phynn.Formats.Readers;

/// <summary>
/// A structure in Thrift's compact protocol, as Parquet describes itself, with each length checked against the file.
/// A field is a number, a list, another structure, or <see cref="Text"/>.
/// </summary>
internal sealed class Thrift : Dictionary<long, object>
{
    /// <summary>Stands for any string. None is kept.</summary>
    public static readonly object Text = new();

    private const int DeepestNesting = 16;

    public static Thrift Read(Stream stream, long end, int depth = 0)
    {
        var (fields, id) = (new Thrift(), 0L);
        while (Byte(stream, end) is not 0 and var header)
        {
            // The upper half is the step from the last id. A truth is in the type itself.
            id = header >> 4 == 0 ? Signed(stream, end) : id + (header >> 4);
            var value = (header & 15) is 1 or 2 ? 2L - (header & 15) : Value(stream, end, header & 15, depth);
            if (!fields.TryAdd(id, value))
            {
                throw new InvalidDataException();
            }
        }

        return fields;
    }

    public long? Number(int id) => this.GetValueOrDefault(id) as long?;

    public Thrift? Structure(int id) => this.GetValueOrDefault(id) as Thrift;

    public IEnumerable<Thrift> Structures(int id) =>
        (this.GetValueOrDefault(id) as List<object> ?? []).OfType<Thrift>();

    private static object Value(Stream stream, long end, int type, int depth)
    {
        switch (depth < DeepestNesting ? type : 0)
        {
            case 1 or 2 or 3:
                return (long)Byte(stream, end);
            case 4 or 5 or 6:
                return Signed(stream, end);
            case 7 or 8:
                var bytes = Within(stream, end, type == 7 ? 8 : Unsigned(stream, end));
                stream.Position += bytes;
                return Text;
            case 9 or 10:
                var header = Byte(stream, end);
                var count = Within(stream, end, header >> 4 == 15 ? Unsigned(stream, end) : (ulong)(header >> 4));
                List<object> items = [];
                while (items.Count < count)
                {
                    items.Add(Value(stream, end, header & 15, depth + 1));
                }

                return items;
            case 12:
                return Read(stream, end, depth + 1);
            default:
                throw new InvalidDataException();
        }
    }

    private static long Within(Stream stream, long end, ulong count) =>
        count <= (ulong)(end - stream.Position) ? (long)count : throw new EndOfStreamException();

    private static long Signed(Stream stream, long end) =>
        Unsigned(stream, end) is var zigzag ? (long)(zigzag >> 1) ^ -(long)(zigzag & 1) : 0;

    private static ulong Unsigned(Stream stream, long end)
    {
        var number = 0UL;
        for (var shift = 0; shift < 64; shift += 7)
        {
            var part = Byte(stream, end);
            number |= (ulong)(part & 127) << shift;
            if (part < 128)
            {
                return number;
            }
        }

        throw new InvalidDataException();
    }

    private static int Byte(Stream stream, long end) =>
        stream.Position < end && stream.ReadByte() is >= 0 and var value ? value : throw new EndOfStreamException();
}
