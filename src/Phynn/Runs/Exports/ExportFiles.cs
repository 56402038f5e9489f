using Phynn.Formats;
using Phynn.Formats.Readers;

namespace Phynn.Runs.Exports;

/// <summary>Where an export goes, and in which format.</summary>
/// <param name="Path">The folder of the csv or npy files, or the one npz or mat file.</param>
/// <param name="Format">The ending of the files, without its dot.</param>
/// <param name="CheckFile">Refuses a file that may not be written.</param>
internal sealed record ExportFiles(string Path, string Format, Action<string> CheckFile)
{
    private const int MostFiles = 2000;

    private static readonly string[] Formats = ["csv", "npy", "npz", "mat"];

    private bool IsOneFile => Format is "npz" or "mat";

    public static ExportFiles At(string path, string? format, Action<string> checkFile)
    {
        format = format?.TrimStart('.').ToLowerInvariant();
        if (format is not null && !Formats.Contains(format))
        {
            throw new InputException($"--format: {Quoted.Text(format)} is not one of {string.Join(", ", Formats)}.");
        }

        var ending = System.IO.Path.GetExtension(path).TrimStart('.').ToLowerInvariant();
        if (!Formats.Contains(ending) || Directory.Exists(path))
        {
            OutputPath.CheckFolder("--out", path);
            var folder = new ExportFiles(path, format ?? "csv", checkFile);
            return folder.IsOneFile ? folder.OneFile(System.IO.Path.Combine(path, $"export.{format}")) : folder;
        }

        var file = new ExportFiles(path, ending, checkFile);
        if (format is not null && format != ending)
        {
            throw new InputException($"--out {path}: its ending does not match --format {format}. Leave --format out.");
        }

        return file.IsOneFile
            ? file.OneFile(path)
            : throw new InputException(
                $"--out {path}: an export is several .{ending} files. "
                + $"Name a folder and add --format {ending}, or name one .npz or .mat file.");
    }

    /// <summary>Writes everything, and returns the names of the files or arrays.</summary>
    public string[] Write(Export export, CancellationToken cancellation)
    {
        if (Format == "csv")
        {
            return WriteEach(ExportTables.Of(export), CsvWriter.WriteFile, cancellation);
        }

        var arrays = ExportArrays.Of(export);
        switch (Format)
        {
            case "npy":
                return WriteEach(arrays, Npy.Write, cancellation);
            case "npz":
                Npz.Write(Path, arrays);
                break;
            default:
                MatWriter.Write(Path, arrays);
                break;
        }

        return [.. arrays.Keys];
    }

    private ExportFiles OneFile(string path)
    {
        CheckFile(path);
        return this with { Path = path };
    }

    private string[] WriteEach<T>(
        OrderedDictionary<string, T> files,
        Action<string, T> write,
        CancellationToken cancellation)
    {
        if (files.Count > MostFiles)
        {
            throw new InputException(
                $"--examples: these would make {files.Count} files, and the limit is {MostFiles}. "
                + "Choose fewer, or use --format npz.");
        }

        // On Windows and macOS, the files of u and U would be one.
        var spellings = files.Keys.GroupBy(name => name, StringComparer.OrdinalIgnoreCase);
        if (spellings.FirstOrDefault(same => same.Count() > 1) is { } clash)
        {
            throw new InputException($"The files {Quoted.List(clash)} would differ only in case. Use --format npz.");
        }

        string PathOf(string name) => System.IO.Path.Combine(Path, $"{name}.{Format}");
        foreach (var name in files.Keys.Where(name => File.Exists(PathOf(name))))
        {
            CheckFile(PathOf(name));
        }

        foreach (var (name, content) in files)
        {
            cancellation.ThrowIfCancellationRequested();
            write(PathOf(name), content);
        }

        return [.. files.Keys.Select(name => $"{name}.{Format}")];
    }
}
