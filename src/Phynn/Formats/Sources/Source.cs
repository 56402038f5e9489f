using System.IO.Compression;
using Phynn.Formats.Readers;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Sources;

/// <summary>A file, a folder or a name, and the parts that it holds. Each part is read when it is called for.</summary>
internal sealed record Source(string Format, Func<Part> Main)
{
    public Func<Part>? Test { get; init; }

    public Func<Part>? Validation { get; init; }

    public static bool NamesAFile(string? target) => target is not null && File.Exists(target);

    public static Source Open(string path, Reading reading)
    {
        if (NamedData.IsName(path, path))
        {
            return NamedData.Open(path, reading);
        }

        if (Directory.Exists(path))
        {
            return Folder.Open(path, reading);
        }

        return File.Exists(path)
            ? FileFaults.Guard(path, () => OfFile(new DataFile(path), reading))
            : throw FileFaults.NotFound(path, NamedData.All.Select(data => data.Name));
    }

    /// <summary>The array in an IDX or .npy file.</summary>
    public static NamedArray ArrayIn(string path) => new(ArrayName.OfFile(path), () => FileFaults.Guard(path, () =>
    {
        var file = new DataFile(path);
        return FileKinds.Of(file) switch
        {
            FileKind.Idx => Idx.Read(file),
            FileKind.Npy => Npy.Read(file),
            _ => throw FileFaults.Damaged(path, "it does not start as an IDX or .npy file does"),
        };
    }));

    private static Source OfFile(DataFile file, Reading reading)
    {
        var path = file.Path;
        Source OfArrays(string format, List<NamedArray> arrays) => new ArrayBundle(path, arrays, reading).Open(format);
        Source OfTable((Table Table, string Format) read) =>
            new(read.Format, () => new Part(path) { Table = read.Table });
        return FileKinds.Of(file) switch
        {
            FileKind.Text => OfTable(TextTable.Read(file, reading)),
            FileKind.Workbook => OfTable(Workbook.Read(file, reading)),
            FileKind.Npy => new Source("NumPy array", () => new Part(path) { Inputs = ArrayIn(path).Value }),
            FileKind.Npz => OfArrays("NumPy archive", InArchive(path)),
            FileKind.Mat5 => OfArrays("MATLAB v5", Mat5.Read(file)),
            FileKind.Hdf5 => OfArrays(Hdf5.IsMatlab(file) ? "MATLAB v7.3" : "HDF5", Hdf5.Read(file)),
            FileKind.Idx => new Source("IDX file", () => WithLabelsBeside(path, reading)),
            FileKind.Cifar => new Source(Cifar.Format, () => Cifar.Read([path], path)),
            _ => new Source(
                ImageFolder.Format, () => Part.OfImages(path, ImageFolder.Decode([path], path, reading), null)),
        };
    }

    private static List<NamedArray> InArchive(string path)
    {
        using var archive = new ZipArchive(FileFaults.OpenRead(path));
        return [.. Npz.Entries(archive).Select(entry => new NamedArray(entry.Name, () => Npz.Read(path, entry.Name)))];
    }

    // "t10k-images-idx3-ubyte" has its labels in "t10k-labels-idx1-ubyte".
    private static Part WithLabelsBeside(string path, Reading reading)
    {
        var part = new Part(path) { Inputs = ArrayIn(path).Value };
        var (own, folder) =
            (ArrayName.OfFile(path), Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".");
        var wanted = own.Replace("images", "labels", StringComparison.OrdinalIgnoreCase);
        if (wanted == own
            || Array.Find(Folder.Files(folder), file => ArrayName.OfFile(file) == wanted) is not { } labels)
        {
            return part;
        }

        reading.Note(path, $"took its labels from {Path.GetFileName(labels)}.");
        return part with { Targets = Table.Of(ArrayIn(labels).Value, labels, "labels") };
    }
}
