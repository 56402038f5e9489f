using Phynn.Formats.Sources;

namespace Phynn.Formats.Readers;

/// <summary>CIFAR-10's binary batches: records of one label byte and a 3x32x32 image, with no header.</summary>
internal sealed class Cifar : IReader
{
    public const string Format = "CIFAR-10 batches";

    private const int Pixels = 3 * 32 * 32;
    private const int Classes = 10;

    public static bool Matches(DataFile file) =>
        file.UnpackedLength % (Pixels + 1) == 0 && file.Head is [< Classes, ..]
        && (file.Head.Length <= Pixels + 1 || file.Head[Pixels + 1] < Classes)
        && file.Head.AsSpan().ContainsAnyExceptInRange<byte>(9, 126);

    public static Source Open(DataFile file, Reading reading) => new(Format, () => Read([file.Path], file.Path));

    public static Part Read(IReadOnlyList<string> paths, string place)
    {
        DataFile[] files = [.. paths.Select(path => FileFaults.Guard(path, () => new DataFile(path)))];
        if (Array.Find(files, file => !Matches(file) || file.UnpackedLength > 1100 * file.Length) is { } wrong)
        {
            throw FileFaults.Damaged(wrong.Path, $"it does not hold whole CIFAR-10 records of {Pixels + 1} bytes");
        }

        var count = files.Sum(file => file.UnpackedLength / (Pixels + 1));
        var length = MemoryLimit.RequireArray((double)count * Pixels, 1, place, "Use fewer batches.");
        var (pixels, labels) = (GC.AllocateUninitializedArray<byte>(length), new string[count]);
        var names = ClassNames(paths[0]);
        var done = 0;
        foreach (var file in files)
        {
            done = FileFaults.Guard(file.Path, () => ReadBatch(file, done, pixels, labels, names));
        }

        return Part.OfImages(place, new NdArray(pixels, done, 3, 32, 32), labels);
    }

    private static int ReadBatch(DataFile file, int first, byte[] pixels, string[] labels, string[] names)
    {
        using var stream = file.Open();
        var end = first + (int)(file.UnpackedLength / (Pixels + 1));
        for (var i = first; i < end; i++)
        {
            labels[i] = stream.ReadByte() is >= 0 and < Classes and var label
                ? names[label]
                : throw FileFaults.Damaged(file.Path, $"the label of image {i - first + 1} is not one of 0 to 9");
            stream.ReadExactly(pixels, i * Pixels, Pixels);
        }

        return stream.ReadByte() < 0 ? end : throw FileFaults.Damaged(file.Path, "it ends within an image");
    }

    private static string[] ClassNames(string batch)
    {
        var path = Path.Combine(Path.GetDirectoryName(batch) ?? "", "batches.meta.txt");
        if (!File.Exists(path))
        {
            return [.. Enumerable.Range(0, Classes).Select(label => $"{label}")];
        }

        var names = TextFile.Read(path, 1 << 16)
            .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return names.Length == Classes ? names : throw FileFaults.Damaged(path, $"it does not name {Classes} classes");
    }
}
