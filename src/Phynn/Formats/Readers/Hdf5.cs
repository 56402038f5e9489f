using System.Buffers.Binary;
using Phynn.Formats.Sources;
using PureHDF;
using PureHDF.VOL.Native;

namespace Phynn.Formats.Readers;

/// <summary>HDF5 files, among them MATLAB's -v7.3, whose axes are stored in reverse.</summary>
internal sealed class Hdf5(DataFile file) : IReader
{
    private const int MostObjects = 10_000;

    // Deflate packs no better than this.
    private const int BestRatio = 1100;

    private readonly List<NamedArray> arrays = [];
    private int objects;

    public static bool MayBeGzipped => false;

    public static bool Matches(DataFile file) => FindSignature(file.Head) >= 0;

    public static Source Open(DataFile file, Reading reading) =>
        new ArrayBundle(file.Path, Read(file), reading).Open(IsMatlab(file) ? "MATLAB v7.3" : "HDF5");

    public static bool IsMatlab(DataFile file) => file.Head.AsSpan().StartsWith("MATLAB"u8);

    /// <summary>
    /// Where the superblock starts, or −1. A block of 512 bytes, or twice or four times that, may precede it.
    /// </summary>
    public static int FindSignature(ReadOnlySpan<byte> head)
    {
        for (var at = 0; at < head.Length; at = Math.Max(512, 2 * at))
        {
            if (head[at..] is [0x89, (byte)'H', (byte)'D', (byte)'F', 13, 10, 26, 10, ..])
            {
                return at;
            }
        }

        return -1;
    }

    /// <summary>Every data set, named by its path.</summary>
    public static List<NamedArray> Read(DataFile file)
    {
        RequireWhole(file);
        var reader = new Hdf5(file);
        return reader.Open(root => reader.List(root, "", 0));
    }

    // The superblock records where the file ends, as the third of its addresses.
    private static void RequireWhole(DataFile file)
    {
        var block = file.Head.AsSpan(FindSignature(file.Head));
        var (addressBytes, addresses) = block.Length < 64
            ? throw new EndOfStreamException()
            : block[8] < 2 ? (block[13], 24 + (4 * block[8])) : (block[9], 12);
        if (addressBytes == 8
            && BinaryPrimitives.ReadUInt64LittleEndian(block[(addresses + 16)..]) > (ulong)file.Length)
        {
            throw new EndOfStreamException();
        }
    }

    private static string? MatlabClass(IH5Object item) =>
        item.AttributeExists("MATLAB_class") ? item.Attribute("MATLAB_class").Read<string>() : null;

    private T Open<T>(Func<NativeFile, T> read) => FileFaults.GuardDecoder(file.Path, "HDF5", () =>
    {
        using var stream = FileFaults.OpenRead(file.Path);
        using var root = H5File.Open(stream, leaveOpen: true);
        try
        {
            return read(root);
        }
        catch (Exception error) when (error.Message.StartsWith("Byte order conversion", StringComparison.Ordinal))
        {
            // PureHDF neither converts the byte order nor shows it, and has no exception of its own for this.
            throw new InputException(
                $"{file.Path}: big-endian numbers in HDF5 are not read. Save them little-endian, or as .npz.", error);
        }
    });

    private List<NamedArray> List(IH5Group group, string prefix, int depth)
    {
        // MATLAB keeps the insides of cells and objects in "#refs#" and "#subsystem#".
        foreach (var child in group.Children().Where(child => !child.Name.StartsWith('#')))
        {
            if (++objects > MostObjects || depth > Matlab.DeepestNesting)
            {
                throw new InputException(
                    $"{file.Path}: it has over {MostObjects} objects, or groups over {Matlab.DeepestNesting} deep. "
                    + "Save the examples as one array and their targets as another.");
            }

            var name = prefix + child.Name;
            if (child is IH5Dataset dataset)
            {
                arrays.Add(
                    Unreadable(dataset, name)
                        ?? new NamedArray(name, () => Open(root => Read(root, root.Dataset(name), name))));
            }
            else if (child is IH5Group && child.AttributeExists("MATLAB_sparse"))
            {
                arrays.Add(new NamedArray(name, () => Open(root => Sparse(root.Group(name), name))));
            }
            else if (child is IH5Group inner)
            {
                List(inner, name + "/", depth + 1);
            }
        }

        return arrays;
    }

    private NamedArray? Unreadable(IH5Dataset dataset, string name) => dataset.Type.Class switch
    {
        _ when dataset.AttributeExists("MATLAB_object_decode") => Matlab.Other(name, file.Path),
        H5DataTypeClass.FixedPoint or H5DataTypeClass.FloatingPoint or H5DataTypeClass.Enumerated => null,
        H5DataTypeClass.String or H5DataTypeClass.VariableLength => null,
        H5DataTypeClass.Reference when MatlabClass(dataset) == "cell" => null,
        _ => NamedArray.Unreadable(
            name, file.Path, "made of records or complex numbers", "Save plain arrays of real numbers."),
    };

    private NdArray Read(NativeFile root, IH5Dataset dataset, string name)
    {
        if (dataset.AttributeExists("MATLAB_empty"))
        {
            return NdArray.Vector<float>([]);
        }

        var shape = Shape(dataset, name);
        switch (MatlabClass(dataset))
        {
            case "char":
                return Matlab.Strings(Matlab.Letters(Values(dataset, name)), shape.LastOrDefault());
            case "cell":
                NamedArray[] cells =
                    [.. dataset.Read<NativeObjectReference1[]>().Select(reference => Cell(root, reference, name))];
                return Matlab.Words(cells, [.. shape.Reverse()]) ?? Matlab.Other(name, file.Path).Value;
            case var matlabClass:
                var array = Values(dataset, name);
                return matlabClass is null ? array : array.ReverseAxes();
        }
    }

    private NamedArray Cell(NativeFile root, NativeObjectReference1 reference, string name) =>
        root.Get(reference) is IH5Dataset cell && MatlabClass(cell) != "cell"
            ? Unreadable(cell, name) ?? new NamedArray(name, () => Read(root, cell, name))
            : Matlab.Other(name, file.Path);

    private NdArray Sparse(IH5Group group, string name)
    {
        NdArray Member(string member) =>
            group.LinkExists(member) ? Values(group.Dataset(member), name) : NdArray.Vector<long>([]);
        var rows = (long)group.Attribute("MATLAB_sparse").Read<ulong>();
        return Matlab.Dense(rows, Member("ir"), Member("jc"), Member("data"), Place(name));
    }

    private int[] Shape(IH5Dataset dataset, string name)
    {
        var lengths = dataset.Space.Dimensions;
        var count = lengths.Aggregate(1.0, (product, length) => product * Math.Max(1, length));
        var ratio = dataset.Layout.Class == H5DataLayoutClass.Chunked ? BestRatio : 1.0;
        var chunk = ratio > 1 ? dataset.Layout.Chunks.Aggregate(1.0, (product, length) => product * length) : 0;
        if (Math.Max(count, chunk) * dataset.Type.Size > ratio * file.Length)
        {
            throw FileFaults.Damaged(
                Place(name), $"it claims {string.Join('x', lengths)} values, more than the file can hold");
        }

        MemoryLimit.RequireArray(count, dataset.Type.Size, Place(name), "Use a part of the data.");
        return Array.ConvertAll(lengths, length => (int)length);
    }

    private NdArray Values(IH5Dataset dataset, string name)
    {
        var shape = Shape(dataset, name);
        var type = dataset.Type.Class == H5DataTypeClass.Enumerated ? dataset.Type.Enumeration.BaseType : dataset.Type;
        Array values = (type.Class, type.Size) switch
        {
            _ when shape.Contains(0) => Array.Empty<float>(),
            (H5DataTypeClass.FloatingPoint, 2) => dataset.Read<Half[]>(),
            (H5DataTypeClass.FloatingPoint, 4) => dataset.Read<float[]>(),
            (H5DataTypeClass.FloatingPoint, 8) => dataset.Read<double[]>(),
            (H5DataTypeClass.FixedPoint, 1) =>
                type.FixedPoint.IsSigned ? dataset.Read<sbyte[]>() : dataset.Read<byte[]>(),
            (H5DataTypeClass.FixedPoint, 2) =>
                type.FixedPoint.IsSigned ? dataset.Read<short[]>() : dataset.Read<ushort[]>(),
            (H5DataTypeClass.FixedPoint, 4) =>
                type.FixedPoint.IsSigned ? dataset.Read<int[]>() : dataset.Read<uint[]>(),
            (H5DataTypeClass.FixedPoint, 8) =>
                type.FixedPoint.IsSigned ? dataset.Read<long[]>() : dataset.Read<ulong[]>(),
            (H5DataTypeClass.String or H5DataTypeClass.VariableLength, _) =>
                Array.ConvertAll(dataset.Read<string?[]>(), word => word ?? ""),
            _ => throw new InputException(
                $"{Place(name)}: its type of number is not read. Save it as float32 or float64."),
        };
        return new NdArray(values, shape);
    }

    private string Place(string name) => $"{file.Path}, array {Quoted.Text(name)}";
}
