using System.Buffers.Binary;

namespace Phynn.Formats.Readers;

/// <summary>
/// Checks a Parquet file's footer and the headers of its pages. The library believes every length and type in them,
/// and may allocate gigabytes or never return. The numbers are the fields' ids in the format's parquet.thrift.
/// </summary>
internal sealed class ParquetLayout(DataFile file, Stream stream)
{
    // Runs of one value pack almost to nothing, so these only stop what is absurd.
    private const double MostValuesInAByte = 1000;
    private const double BestRatio = 2000;
    private const double SmallCount = 1 << 20;
    private const int RunLengths = 3;

    // Each structure's fields from id 1: a number (n), a string (s), a structure (a capital), or a list (*) of these.
    // F is the file, E a schema element, G a row group, C a column chunk, M its metadata, S statistics, K a key and its
    // value, P a page's header, and Q, R, V its parts. N holds only numbers, and X structures and numbers.
    private static readonly Dictionary<char, string[]> Shapes = new()
    {
        ['F'] = "n *E n *G *K s *X".Split(),
        ['E'] = "n n n s n n n n n X".Split(),
        ['G'] = "*C n n *N n n n".Split(),
        ['C'] = "s n M n n n n".Split(),
        ['M'] = "n *n *s n n n n *K n n n S *N n n Z".Split(),
        ['S'] = "s s n n s s n n n".Split(),
        ['Z'] = "n *n *n".Split(),
        ['K'] = "s s".Split(),
        ['P'] = "n n n n Q N N V".Split(),
        ['Q'] = "n n n n S".Split(),
        ['V'] = "n n n n n n n S".Split(),
        ['N'] = "n n n n n n n n".Split(),
    };

    public static void Check(DataFile file)
    {
        using var stream = FileFaults.OpenRead(file.Path);
        var tail = new byte[8];
        stream.Position = Math.Max(4, file.Length - tail.Length);
        stream.ReadExactly(tail);
        var footer = file.Length - tail.Length - BinaryPrimitives.ReadUInt32LittleEndian(tail);
        if (tail.AsSpan().EndsWith("PARE"u8))
        {
            throw new InputException($"{file.Path}: it is encrypted. Save it without encryption.");
        }

        stream.Position = tail.AsSpan().EndsWith("PAR1"u8) && footer >= 4 ? footer : throw new EndOfStreamException();
        new ParquetLayout(file, stream).Check(Thrift.Read(stream, file.Length - tail.Length), footer);
    }

    private static bool Fits(object value, string shape) => (shape, value) switch
    {
        ("n", long) => true,
        ("s", _) => value == Thrift.Text,
        (['*', .. var item], List<object> items) => items.TrueForAll(each => Fits(each, item)),
        ("X", Thrift fields) => fields.Values.All(field => field is long || Fits(field, "X")),
        ([var name], Thrift fields) => Shapes.TryGetValue(name, out var known)
            && fields.All(field => field.Key > known.Length
                ? field.Value is not (Thrift or List<object>)
                : field.Key > 0 && Fits(field.Value, known[field.Key - 1])),
        _ => false,
    };

    private void Check(Thrift description, long end)
    {
        if (!Fits(description, "F"))
        {
            throw new InputException(
                $"{file.Path}: its description has parts that are not read, such as encryption or geometry, or else "
                + "faults. Save it again with plain columns.");
        }

        // The logical type is a union, whose 15th case this is.
        if (description.Structures(2).Any(element => element.Structure(10)?.ContainsKey(15) == true))
        {
            throw new InputException($"{file.Path}: a column of float16 is not read. Save it as float32.");
        }

        var chunks = description.Structures(4).SelectMany(group => group.Structures(1)).ToList();
        var values = chunks.Sum(chunk => Math.Abs((double)(chunk.Structure(3)?.Number(5) ?? 0)));
        if (values > SmallCount + (MostValuesInAByte * file.Length))
        {
            throw new InputException(
                $"{file.Path}: it claims {values:0} values, over {MostValuesInAByte} for each of its bytes. If that "
                + "is so, save it without the columns that never change.");
        }

        foreach (var chunk in chunks)
        {
            CheckPages(chunk.Structure(3) ?? throw Damaged(), end);
        }
    }

    private void CheckPages(Thrift chunk, long end)
    {
        if (chunk.Number(4) is 3 or 5 or > 7)
        {
            throw Unsupported(chunk.Number(4) == 5 ? "Hadoop's LZ4" : "its compression");
        }

        // The pages follow the first of the offsets of data, index and dictionary.
        var position = new[] { chunk.Number(9), chunk.Number(10), chunk.Number(11) }.Where(at => at != 0).Min() ?? -1;
        var left = chunk.Number(5) ?? -1;
        while (left > 0)
        {
            stream.Position = position >= 4 && position < end ? position : throw Damaged();
            var page = Thrift.Read(stream, end);
            var (unpacked, packed) = (page.Number(2), page.Number(3));
            var header = page.Structure(page.Number(1) switch { 0 => 5, 2 => 7, 3 => 8, _ => 0 });
            if (!Fits(page, "P") || !(packed >= 0 && packed <= end - stream.Position)
                || header?.Number(1) is not (>= 0 and var count)
                || !(unpacked >= 0 && unpacked <= (16 * SmallCount) + (BestRatio * packed))
                || count > (page.Number(1) == 2 ? 8 * unpacked : left))
            {
                throw Damaged();
            }

            if (page.Number(1) == 3 && header.Number(6) > 0)
            {
                throw Unsupported("a list in a page of version 2");
            }

            // The library misreads these without a word.
            if (header.Number(page.Number(1) == 3 ? 4 : 2) == RunLengths)
            {
                throw Unsupported("a column of truth values in runs, as pages of version 2 hold them,");
            }

            left -= page.Number(1) == 2 ? 0 : count;
            position = stream.Position + packed.Value;
        }

        if (left < 0)
        {
            throw Damaged();
        }
    }

    private InputException Unsupported(string feature) => new(
        $"{file.Path}: {feature} is not read. Save it as pandas and pyarrow do by default, with Snappy.");

    private InputException Damaged() => FileFaults.Damaged(file.Path, "its pages are not as its footer describes them");
}
