using Phynn.Formats.Readers;

namespace Phynn.Formats.Sources;

/// <summary>
/// Tells what a folder holds: CIFAR-10 batches, arrays such as IDX files, a pair of tables, recordings, or images.
/// </summary>
internal static class Folder
{
    private const int DeepestNesting = 4;

    public static Source Open(string path, Reading reading, int depth = 0)
    {
        var files = Files(path);
        if ((OfBatches(path, files) ?? OfArrays(path, files, reading)) is { } source)
        {
            return source;
        }

        var folders = Subfolders(path);
        if ((OfParts(folders, reading) ?? OfParts(files, reading)) is { } split)
        {
            return split;
        }

        // An archive often unpacks into one more folder. A lone folder of images is a class, though.
        return folders is [var only] && depth < DeepestNesting && (Subfolders(only).Length > 0 || HoldsDataFiles(only))
            ? Open(only, reading, depth + 1)
            : new SeriesFolder(path, reading).Open()
                ?? new Source(ImageFolder.Format, () => ImageFolder.Read(path, reading));
    }

    /// <summary>In order of name, and without what systems and notebooks leave behind.</summary>
    public static string[] Files(string folder, bool deep = false) => deep
        ? [.. Descend(folder, 0)]
        : Visible(FileFaults.Guard(folder, () => Directory.GetFiles(folder)));

    public static string[] Subfolders(string folder) =>
        Visible(FileFaults.Guard(folder, () => Directory.GetDirectories(folder)));

    private static IEnumerable<string> Descend(string folder, int depth) => depth <= DeepestNesting
        ? Files(folder).Concat(Subfolders(folder).SelectMany(inner => Descend(inner, depth + 1)))
        : throw new InputException(
            $"{folder}: folders are nested over {DeepestNesting} deep here. Name one nearer the data.");

    private static string[] Visible(string[] paths)
    {
        Array.Sort(paths, StringComparer.Ordinal);
        return Array.FindAll(paths, path => Path.GetFileName(path)
            is not (['.', ..] or "__MACOSX" or "__pycache__" or "Thumbs.db" or "desktop.ini"));
    }

    private static bool HoldsDataFiles(string folder) =>
        Array.Exists(Files(folder), file => IsBatch(file) || IsArray(file));

    private static bool IsBatch(string path) => Path.GetFileName(path) is var name
        && (name.StartsWith("data_batch", StringComparison.Ordinal)
            || name.StartsWith("test_batch", StringComparison.Ordinal))
        && name.Contains(".bin", StringComparison.Ordinal);

    private static bool IsArray(string path) => Path.GetFileName(path) is var name
        && (name.Contains("ubyte", StringComparison.OrdinalIgnoreCase)
            || name.Contains(".idx", StringComparison.OrdinalIgnoreCase)
            || name.Contains(".npy", StringComparison.OrdinalIgnoreCase));

    // Of a file and its gzipped copy, the plain one is the quicker to read.
    private static List<string> WithoutCopies(string[] files, Func<string, string> name)
    {
        var seen = new HashSet<string>();
        var plainFirst =
            new List<string>(Array.FindAll(files, file => !file.EndsWith(".gz", StringComparison.Ordinal)));
        plainFirst.AddRange(files);
        return plainFirst.FindAll(file => seen.Add(name(file)));
    }

    private static Source? OfBatches(string path, string[] files)
    {
        var batches = WithoutCopies(Array.FindAll(files, IsBatch), file => Path.GetFileName(file).Split('.')[0]);
        var test = batches.FindAll(file => Path.GetFileName(file).StartsWith('t'));
        var train = batches.FindAll(file => !test.Contains(file));
        return batches.Count == 0
            ? null
            : new Source(Cifar.Format, () => Cifar.Read(train.Count > 0 ? train : test, path))
            {
                Test = train.Count > 0 && test.Count > 0 ? () => Cifar.Read(test, path) : null,
            };
    }

    private static Source? OfArrays(string path, string[] files, Reading reading)
    {
        var found = WithoutCopies(Array.FindAll(files, IsArray), ArrayName.OfFile);
        var format = found.Exists(file => file.Contains(".npy", StringComparison.OrdinalIgnoreCase))
            ? "NumPy files"
            : "IDX files";
        return found.Count == 0 || AreNumbered(found.ConvertAll(ArrayName.OfFile), reading.Options)
            ? null
            : new ArrayBundle(path, found.ConvertAll(Source.ArrayIn), reading) { InParallel = true }.Open(format);
    }

    // "run_1", "run_2" and so on are series. numpy.savez numbers the inputs and the targets, as "arr_0" and "arr_1".
    private static bool AreNumbered(List<string> names, DataOptions options) => names.Count > 1
        && names.TrueForAll(name => name.Any(char.IsAsciiDigit) && new ArrayName(name).TargetRank < 0
            && name is not ("arr_0" or "arr_1") && !name.Contains("images", StringComparison.Ordinal)
            && name != options.Features && name != options.Target);

    // "train" and "test" as folders, or as files such as UCR's Name_TRAIN.tsv and Name_TEST.tsv.
    private static Source? OfParts(string[] paths, Reading reading)
    {
        string? Only(PartName part)
        {
            var named = Array.FindAll(paths, path => new ArrayName(Path.GetFileName(path)).Part == part);
            named = Array.FindAll(named, path => Path.GetExtension(path) is not (".png" or ".jpg"));

            // The archives of series give each part in several formats, and in ARFF each channel once more.
            static int Rank(string path) => Path.GetExtension(path) switch
            {
                ".ts" => 1,
                ".arff" => Path.GetFileName(path).Contains("Dimension", StringComparison.Ordinal) ? 3 : 2,
                _ => 0,
            };
            var best = named.Length == 0 ? 0 : named.Min(Rank);
            return Array.FindAll(named, path => Rank(path) == best) is [var only] ? only : null;
        }

        // With no other part beside it, a folder of images named "train" is a class.
        var (test, validation) = (Only(PartName.Test), Only(PartName.Validation));
        if (Only(PartName.Train) is not { } train
            || ((test ?? validation) is null && !(Directory.Exists(train) && Subfolders(train).Length > 0)))
        {
            return null;
        }

        Func<Part>? Other(string? path) => path is null ? null : () => Source.Open(path, reading).Main();
        return Source.Open(train, reading) with { Test = Other(test), Validation = Other(validation) };
    }
}
