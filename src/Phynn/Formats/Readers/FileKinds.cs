using System.Text;
using Phynn.Formats.Sources;

namespace Phynn.Formats.Readers;

/// <summary>Tells a file's format by its content, and names the kinds that cannot be read.</summary>
internal static class FileKinds
{
    public const string Readable = "CSV, xlsx, .npy, .npz, .mat, HDF5, Parquet or WAV";

    // The first that matches reads the file, so those with the weakest signatures come last.
    private static readonly Kind[] All =
    [
        Row<Idx>(),
        Row<Npy>(),
        Row<Hdf5>(),
        Row<Mat5>(),
        Row<Mat4>(),
        Row<Workbook>(),
        Row<Npz>(),
        Row<ImageFile>(),
        Row<Wav>(),
        Row<ParquetFile>(),
        Row<Cifar>(),
        Row<IeeeBlock>(),
        Row<TsFile>(),
        Row<Arff>(),
        Row<TextTable>(),
    ];

    public static Source Open(DataFile file, Reading reading)
    {
        if (file.Head.Length == 0)
        {
            throw new InputException($"{file.Path}: it is empty. Export or download it again.");
        }

        var kind = Array.Find(All, kind => kind.Matches(file)) ?? throw Unknown(file);
        return file.IsGzipped && !kind.MayBeGzipped
            ? throw new InputException(
                $"{file.Path}: a file of this kind cannot be read while gzipped. Unpack it first.")
            : kind.Open(file, reading);
    }

    public static InputException Unknown(DataFile file) => new(
        $"{file.Path}: {Unreadable(file.Head) ?? $"its format is not known. Save the data as {Readable}."}");

    public static bool IsWebPage(ReadOnlySpan<byte> head)
    {
        var start = Encoding.UTF8.GetString(head[..Math.Min(head.Length, 512)]).TrimStart('\uFEFF').TrimStart();
        return Array.Exists(
            ["<!doctype", "<html", "<head", "<?xml", "<!--"],
            tag => start.StartsWith(tag, StringComparison.OrdinalIgnoreCase));
    }

    /// <summary>What a file is and what to do with it, if it is of a known kind that has no reader.</summary>
    public static string? Unreadable(ReadOnlySpan<byte> head) => head switch
    {
        _ when IsWebPage(head) =>
            "it is a web page or other markup, not data. A download may have saved the page instead: "
            + "get the file itself.",
        _ when head.StartsWith("version https://git-lfs"u8) =>
            "it is only a Git LFS pointer. Run 'git lfs pull' to get the data.",
        { Length: > 262 } when head[257..].StartsWith("ustar"u8) =>
            "it is a tar archive. Unpack it, and name the folder.",
        [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..] =>
            $"this zip archive is neither .npz nor .xlsx. Unpack it, or save the data as {Readable}.",
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..] or [0xFD, (byte)'7', (byte)'z', ..]
            or [0x28, 0xB5, 0x2F, 0xFD, ..] or [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] =>
            "it is packed by bzip2, xz, zstd or 7-Zip, and only gzip is read. Unpack it first.",
        [0x80, >= 2 and <= 5, ..] =>
            "it is a Python pickle, which is not safe to read. Save the arrays with numpy.savez.",
        _ => Foreign(head) is { } name ? $"{name} is not read. Save the data as {Readable}." : null,
    };

    private static string? Foreign(ReadOnlySpan<byte> head) => head switch
    {
        [(byte)'{', (byte)'"' or (byte)'\n' or (byte)'\r', ..]
            or [(byte)'[', (byte)'{' or (byte)'[' or (byte)'\n', ..] => "JSON",
        [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5, ..] => "netCDF 3",
        [0x0E, 0x03, 0x13, 0x01, ..] => "HDF4",
        [(byte)'I', (byte)'I', 42, 0, ..] or [(byte)'M', (byte)'M', 0, 42, ..] => "TIFF",
        [(byte)'I', (byte)'D', (byte)'3', < 8, ..] => "MP3",
        [(byte)'A', (byte)'G', (byte)'0' or (byte)'1', _, _, _, _, < 9, ..] => "Keysight's binary waveform",
        [_, _, .. var rest] when rest.StartsWith(":WFM#"u8) => "Tektronix's .wfm",
        _ when head[..Math.Min(head.Length, 64)].IndexOf("WAVEDESC"u8) >= 0 => "LeCroy's .trc",
        [(byte)'T', (byte)'D', (byte)'S', (byte)'m', _, 0, ..] => "LabVIEW's TDMS",
        _ when head.StartsWith("ARROW1\0"u8) => "Feather",
        _ when head.StartsWith("fLaC"u8) => "FLAC",
        _ when head.StartsWith("OggS\0"u8) => "Ogg",
        _ when head.StartsWith("SQLite format"u8) => "SQLite",
        _ when head.StartsWith("Octave-1-"u8) => "Octave's own binary format",
        _ => null,
    };

    private static Kind Row<T>()
        where T : IReader => new(T.Matches, T.Open, T.MayBeGzipped);

    private sealed record Kind(Func<DataFile, bool> Matches, Func<DataFile, Reading, Source> Open, bool MayBeGzipped);
}
