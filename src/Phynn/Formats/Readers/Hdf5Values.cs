using System.Reflection;
using PureHDF;
using PureHDF.Filters;

namespace Phynn.Formats.Readers;

/// <summary>The values of one data set of an HDF5 file.</summary>
internal sealed class Hdf5Values(IH5Dataset dataset, string place, long fileLength)
{
    // Deflate packs no better than this.
    private const int BestRatio = 1100;

    // Zeros that were never written take no room in the file, so this much is allowed in a file of any size.
    private const double SmallBytes = 1 << 24;

    private IH5DataType Type =>
        dataset.Type.Class == H5DataTypeClass.Enumerated ? dataset.Type.Enumeration.BaseType : dataset.Type;

    /// <summary>The number of values, whether or not they can be read.</summary>
    public long Count => (long)Math.Min(1e18, dataset.Space.Dimensions.Aggregate(1.0, (a, b) => a * b));

    /// <summary>What the data set is and how to save it instead, if it cannot be read.</summary>
    public (string What, string Remedy)? Obstacle()
    {
        if (Filters().FirstOrDefault(filter => filter.Id is not (1 or 2 or 3 or 6 or Lzf.Id)) is { Id: > 0 } other)
        {
            var name = other.Name.Length > 0 ? Quoted.Text(other.Name) : $"{other.Id}";
            return ($"packed by the filter {name}", "Save it with gzip, with lzf or without compression.");
        }

        if (Filters().Select(filter => filter.Id).Intersect<int>([6, Lzf.Id]).Count() == 2)
        {
            return ("packed by both scale-offset and lzf", "Save it with gzip.");
        }

        return Type.Class switch
        {
            H5DataTypeClass.String or H5DataTypeClass.VariableLength => null,
            H5DataTypeClass.Compound when ComplexPart() is not null => null,
            H5DataTypeClass.Compound => ("made of records", "Save plain arrays, or a table as Parquet or CSV."),
            _ when Element(Type).IsKnown => null,
            _ => ($"of the type {Type.Class}, of {Type.Size} bytes", "Save it as float32 or float64."),
        };
    }

    public int[] Shape()
    {
        var lengths = dataset.Space.Type == H5DataspaceType.Null ? [0] : dataset.Space.Dimensions;
        var count = lengths.Aggregate(1.0, (product, length) => product * Math.Max(1, length));
        var ratio = dataset.Layout.Class == H5DataLayoutClass.Chunked ? BestRatio : 1.0;
        var chunk = ratio > 1 ? dataset.Layout.Chunks.Aggregate(1.0, (product, length) => product * length) : 0;
        if (Math.Max(count, chunk) * dataset.Type.Size > Math.Max(SmallBytes, ratio * fileLength))
        {
            throw new InputException(
                $"{place}: it claims {string.Join('x', lengths)} values, more than the file can hold. If they were "
                + "never written, or lie in other files, save them in one plain array.");
        }

        MemoryLimit.RequireArray(count, dataset.Type.Size, place, "Use a part of the data.");
        return Array.ConvertAll(lengths, length => (int)length);
    }

    public StoredArray Read()
    {
        var shape = Shape();
        if (shape.Contains(0))
        {
            return new StoredArray(new NdArray(Array.Empty<float>(), shape));
        }

        H5Filter.Register(new Lzf());
        Lzf.ShuffledSize = Filters().Any(filter => filter.Id == ShuffleFilter.Id) ? (uint)dataset.Type.Size : 0;
        if (ComplexPart() is { } part)
        {
            return StoredArray.OfPairs(FromBytes(part), shape);
        }

        // A string is a sequence of bytes too.
        if (Type.Class == H5DataTypeClass.VariableLength && Hidden(Type, "_dataType", "BitField", "Type") is "Sequence")
        {
            return StoredArray.List(
                Array.ConvertAll(Sequences(), values => new StoredArray(new NdArray(values, values.Length))));
        }

        var values = Type.Class is H5DataTypeClass.String or H5DataTypeClass.VariableLength
            ? Array.ConvertAll(dataset.Read<string?[]>(), word => word ?? "")
            : Numbers(Element(Type));
        return new StoredArray(new NdArray(values, shape));
    }

    /// <summary>Where an object lies in its file, which is what a reference to it holds.</summary>
    public static ulong Address(IH5Object item) => (ulong)Hidden(item, "Reference", "Value")!;

    private static ElementType Element(IH5DataType type) => new(
        type.Class switch
        {
            H5DataTypeClass.FloatingPoint => 'f',
            H5DataTypeClass.FixedPoint => type.FixedPoint.IsSigned ? 'i' : 'u',
            _ => '?',
        },
        type.Size,
        BigEndian: Hidden(type, "_dataType", "BitField", "ByteOrder") is "BigEndian");

    // PureHDF knows a byte order, the filters and addresses, but does not show them. The tests fail if it moves them.
    private static object? Hidden(object? owner, params string[] names)
    {
        const BindingFlags any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        foreach (var name in names)
        {
            var type = owner?.GetType();
            owner = type?.GetProperty(name, any)?.GetValue(owner) ?? type?.GetField(name, any)?.GetValue(owner);
        }

        return owner is Enum ? owner.ToString() : owner;
    }

    private IEnumerable<(int Id, string Name)> Filters() =>
        (Hidden(dataset, "InternalFilterPipeline", "FilterDescriptions") as Array ?? Array.Empty<object>())
            .Cast<object>()
            .Select(filter => ((int)(ushort)Hidden(filter, "Identifier")!, Hidden(filter, "Name") as string ?? ""));

    // h5py names the parts "r" and "i", and MATLAB "real" and "imag".
    private ElementType? ComplexPart() =>
        Type.Class == H5DataTypeClass.Compound && Type.Compound.Members is [var real, var imaginary]
            && (real.Name.ToLowerInvariant(), imaginary.Name.ToLowerInvariant())
                is ("r", "i") or ("re", "im") or ("real", "imag" or "imaginary")
            && Element(real.Type) is { IsKnown: true } part && part == Element(imaginary.Type)
            && (real.Offset, imaginary.Offset, Type.Size) == (0, part.Size, 2 * part.Size)
            ? part
            : null;

    private Array FromBytes(ElementType type)
    {
        var bytes = dataset.Read<byte[]>();
        return type.Read(new MemoryStream(bytes), bytes.Length / type.Size, bytes.Length, place);
    }

    private Array Numbers(ElementType type) => type switch
    {
        { BigEndian: false, Kind: 'f', Size: 4 } => dataset.Read<float[]>(),
        { BigEndian: false, Kind: 'f', Size: 8 } => dataset.Read<double[]>(),
        { Kind: 'u', Size: 1 } => dataset.Read<byte[]>(),
        _ => FromBytes(type),
    };

    private Array[] Sequences() => Element(Type.VariableLength.BaseType) switch
    {
        ('f', 8, false) => Sequences<double>(),
        ('f', 4, false) => Sequences<float>(),
        ('i', 8, false) => Sequences<long>(),
        ('i', 4, false) => Sequences<int>(),
        ('i', 2, false) => Sequences<short>(),
        _ => throw new InputException($"{place}: sequences of this type are not read. Save them as float64."),
    };

    private Array[] Sequences<T>() => Array.ConvertAll(dataset.Read<T[]?[]>(), values => (Array)(values ?? []));
}
