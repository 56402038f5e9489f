using System.Buffers.Binary;
using Phynn.Formats.Sources;
using PureHDF;
using PureHDF.VOL.Native;

namespace Phynn.Formats.Readers;

/// <summary>HDF5 files, among them MATLAB's -v7.3, whose axes are stored in reverse.</summary>
internal sealed class Hdf5(DataFile file, long superblock, long baseAddress) : IReader
{
    private const int MostObjects = 10_000;
    private const int SuperblockBytes = 64;

    // An object's header takes more than this, so further cells can only be references to the same ones.
    private const int LeastCellBytes = 32;

    private int objects;
    private long cells;
    private ILookup<ulong, IH5Object>? referents;

    public static bool MayBeGzipped => false;

    public static bool Matches(DataFile file) => Superblock(file) is not null;

    public static Source Open(DataFile file, Reading reading)
    {
        var (at, block) = Superblock(file)!.Value;
        var reader = new Hdf5(file, at, BaseAddress(block, file));
        var arrays = reader.Open(root => reader.Members(root, root, "", 0, isInCell: false));
        var isMatlab = file.Head.AsSpan().StartsWith("MATLAB"u8);
        return new ArrayBundle(file.Path, arrays, reading).Open(isMatlab ? "MATLAB v7.3" : "HDF5");
    }

    // A user block of 512 bytes, or of any double of that, may come first.
    private static (long At, byte[] Bytes)? Superblock(DataFile file)
    {
        using var stream = file.IsGzipped ? new MemoryStream(file.Head) : file.Open();
        var block = new byte[SuperblockBytes];
        for (var at = 0L; at < stream.Length; at = Math.Max(512, 2 * at))
        {
            stream.Position = at;
            var count = stream.ReadAtLeast(block, block.Length, throwOnEndOfStream: false);
            if (block.AsSpan(0, count) is [0x89, (byte)'H', (byte)'D', (byte)'F', 13, 10, 26, 10, ..])
            {
                return (at, block[..count]);
            }
        }

        return null;
    }

    // The first of the superblock's addresses is where it takes itself to be, and the third where the file ends.
    private static long BaseAddress(ReadOnlySpan<byte> block, DataFile file)
    {
        var (addressBytes, addresses) = block.Length < SuperblockBytes
            ? throw new EndOfStreamException()
            : block[8] < 2 ? (block[13], 24 + (4 * block[8])) : (block[9], 12);
        var isCut = addressBytes == 8
            && BinaryPrimitives.ReadUInt64LittleEndian(block[(addresses + 16)..]) > (ulong)file.Length;
        return isCut ? throw new EndOfStreamException()
            : addressBytes < 4 ? BinaryPrimitives.ReadUInt16LittleEndian(block[addresses..])
            : BinaryPrimitives.ReadUInt32LittleEndian(block[addresses..]);
    }

    private static string? MatlabClass(IH5Object item) =>
        item.AttributeExists("MATLAB_class") ? item.Attribute("MATLAB_class").Read<string>() : null;

    private static bool IsReferences(IH5Object item) => item is IH5Dataset { Type.Class: H5DataTypeClass.Reference };

    private T Open<T>(Func<NativeFile, T> read) => FileFaults.GuardDecoder(file.Path, "HDF5", () =>
    {
        // PureHDF looks for the superblock in the wrong places, and takes its word for where it lies. That is untrue
        // if the user block was put in front afterwards.
        using var stream = new ShiftedStream(FileFaults.OpenRead(file.Path), superblock - baseAddress);
        stream.Position = baseAddress;
        using var root = H5File.Open(stream, leaveOpen: true);
        return read(root);
    });

    private List<NamedArray> Members(NativeFile root, IH5Group group, string prefix, int depth, bool isInCell)
    {
        List<NamedArray> arrays = [];

        // MATLAB keeps the insides of cells and objects in "#refs#" and "#subsystem#".
        foreach (var child in group.Children().Where(child => !child.Name.StartsWith('#')))
        {
            // In an array of structures, each field is a cell for each element.
            var isField = IsReferences(child) && MatlabClass(group) == "struct";
            arrays.AddRange(Arrays(root, child, prefix + child.Name, depth, isInCell, isField));
        }

        return arrays;
    }

    // What lies in a cell has no path by which to find it again, so it is read at once.
    private List<NamedArray> Arrays(
        NativeFile root, IH5Object item, string name, int depth, bool isInCell, bool isField)
    {
        if (isInCell ? ++cells > file.Length / LeastCellBytes || depth > Matlab.DeepestNesting
            : ++objects > MostObjects || depth > Matlab.DeepestNesting)
        {
            return isInCell ? [Matlab.TooLarge(name, file.Path)] : throw TooMany();
        }

        if (item is not (IH5Dataset or IH5Group))
        {
            return [];
        }

        var matlabClass = MatlabClass(item);
        if (item.AttributeExists("MATLAB_object_decode") || matlabClass == "function_handle")
        {
            return [Matlab.Instance(name, file.Path, matlabClass ?? "object")];
        }

        if (item is IH5Group group && !item.AttributeExists("MATLAB_sparse"))
        {
            return Members(root, group, name + "/", depth + 1, isInCell);
        }

        if (item is IH5Dataset dataset && IsReferences(item) && (isField || matlabClass == "cell"))
        {
            var shape = Values(dataset, name).Shape();
            var references = shape.Contains(0) ? [] : dataset.Read<ulong[]>();

            // All empty cells refer to one object.
            var read = references.Distinct().ToDictionary(
                cell => cell,
                cell => Arrays(root, Referent(root, cell), name, depth + 1, isInCell: true, isField: false));
            List<List<NamedArray>> elements = [.. references.Select(cell => read[cell])];
            return Matlab.Gather(name, elements, [.. shape.Reverse()], file.Path);
        }

        if (item is IH5Dataset plain && Values(plain, name) is var values && values.Obstacle() is var (what, remedy))
        {
            return [NamedArray.Unreadable(name, file.Path, what, remedy, values.Count)];
        }

        var known = isInCell ? Read(item, name) : null;
        return [new NamedArray(name, () => known ?? Open(again => Read(again.Get(name), name)))];
    }

    // PureHDF would search the whole file for each.
    private IH5Object Referent(NativeFile root, ulong address)
    {
        referents ??= root.Group("#refs#").Children().Where(item => item is NativeObject).ToLookup(Hdf5Values.Address);
        return referents[address].FirstOrDefault() ?? throw FileFaults.Damaged(file.Path, "a cell refers to nothing");
    }

    private StoredArray Read(IH5Object item, string name)
    {
        if (item is not IH5Dataset dataset)
        {
            return Sparse((IH5Group)item, name);
        }

        if (dataset.AttributeExists("MATLAB_empty"))
        {
            return MatlabClass(dataset) == "char" ? new StoredArray(NdArray.Vector([""])) : StoredArray.Empty;
        }

        var stored = Values(dataset, name).Read();
        return MatlabClass(dataset) switch
        {
            null => stored,
            "char" => new StoredArray(Matlab.Strings(Matlab.Letters(stored.Real), stored.Shape.LastOrDefault())),
            _ => stored.Map(part => part.ReverseAxes()),
        };
    }

    private StoredArray Sparse(IH5Group group, string name)
    {
        StoredArray Member(string member) =>
            group.LinkExists(member) ? Values(group.Dataset(member), name).Read() : StoredArray.Empty;
        var rows = (long)group.Attribute("MATLAB_sparse").Read<ulong>();
        return SparseMatrix.OfColumns(
            rows, Member("ir").Real, Member("jc").Real, Member("data"), NamedArray.Place(file.Path, name));
    }

    private Hdf5Values Values(IH5Dataset dataset, string name) =>
        new(dataset, NamedArray.Place(file.Path, name), file.Length);

    private InputException TooMany() => new(
        $"{file.Path}: it has over {MostObjects} objects, or groups over {Matlab.DeepestNesting} deep. "
        + "Save the examples as one array and their targets as another.");
}
