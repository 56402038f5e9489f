using System.IO.Compression;
using System.Text;

namespace Phynn.Formats.Readers;

internal enum FileKind
{
    Text,
    Workbook,
    Npy,
    Npz,
    Mat5,
    Hdf5,
    Idx,
    Cifar,
    Image,
}

/// <summary>Tells a file's format by its content, and names the kinds that cannot be read.</summary>
internal static class FileKinds
{
    private const string Readable = "CSV, xlsx, .npy, .npz, .mat, HDF5 or IDX";

    public static FileKind Of(DataFile file)
    {
        var kind = (ReadOnlySpan<byte>)file.Head switch
        {
            [] => throw new InputException($"{file.Path}: it is empty. Export or download it again."),
            var head when Idx.Matches(head) && !(head is [_, _, _, _, > 0, ..] && Cifar.Matches(file)) => FileKind.Idx,
            var head when head.StartsWith(Npy.Magic) => FileKind.Npy,
            var head when Hdf5.FindSignature(head) >= 0 => FileKind.Hdf5,
            var head when Mat5.Matches(head) => FileKind.Mat5,
            [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..] => file.IsGzipped ? FileKind.Npz : OfZip(file),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => FileKind.Workbook,
            var head when ImageFile.Matches(head) => FileKind.Image,
            _ when Cifar.Matches(file) => FileKind.Cifar,
            _ => Unreadable(file) is { } reason ? throw new InputException($"{file.Path}: {reason}") : FileKind.Text,
        };
        return file.IsGzipped && kind is FileKind.Npz or FileKind.Workbook or FileKind.Hdf5 or FileKind.Image
            ? throw new InputException(
                $"{file.Path}: a file of this kind cannot be read while gzipped. Unpack it first.")
            : kind;
    }

    public static InputException Unknown(DataFile file) => new(
        $"{file.Path}: its format is not known, or it is damaged or cut short. Save the data as {Readable}.");

    public static bool IsWebPage(ReadOnlySpan<byte> head)
    {
        var start = Encoding.UTF8.GetString(head[..Math.Min(head.Length, 512)]).TrimStart('\uFEFF').TrimStart();
        return Array.Exists(
            ["<!doctype", "<html", "<head", "<?xml", "<!--"],
            tag => start.StartsWith(tag, StringComparison.OrdinalIgnoreCase));
    }

    private static FileKind OfZip(DataFile file)
    {
        using var archive = new ZipArchive(FileFaults.OpenRead(file.Path));
        if (archive.Entries.Any(entry => entry.FullName.StartsWith("xl/", StringComparison.OrdinalIgnoreCase)))
        {
            return archive.Entries.Sum(entry => (double)entry.Length) < (200.0 * file.Length) + 2e7
                ? FileKind.Workbook
                : throw FileFaults.Damaged(file.Path, "it claims to unpack to hundreds of times its size");
        }

        return Npz.Entries(archive).Any()
            ? FileKind.Npz
            : throw new InputException(
                $"{file.Path}: this zip archive is neither .npz nor .xlsx. Unpack it, or save the data as {Readable}.");
    }

    private static string? Unreadable(DataFile file) => (ReadOnlySpan<byte>)file.Head switch
    {
        var head when IsWebPage(head) =>
            "it is a web page or other markup, not data. A download may have saved the page instead: "
            + "get the file itself.",
        var head when head.StartsWith("version https://git-lfs"u8) =>
            "it is only a Git LFS pointer. Run 'git lfs pull' to get the data.",
        { Length: > 262 } head when head[257..].StartsWith("ustar"u8) =>
            "it is a tar archive. Unpack it, and name the folder.",
        [0x80, >= 2 and <= 5, ..] =>
            "it is a Python pickle, which is not safe to read. Save the arrays with numpy.savez.",
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 32, ..] => $"Parquet is not read. Save the data as {Readable}.",
        [(byte)'{', (byte)'"' or (byte)'\n' or (byte)'\r', ..]
            or [(byte)'[', (byte)'{' or (byte)'[' or (byte)'\n', ..] =>
            $"JSON is not read. Save the data as {Readable}.",
        _ => null,
    };
}
