using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Readers;

/// <summary>
/// MNIST's IDX format: two zero bytes, a type, the number of axes, then big-endian lengths and values.
/// </summary>
internal sealed class Idx : IReader
{
    public static bool Matches(DataFile file) => file.Head is [0, 0, 8 or 9 or (>= 11 and <= 14), >= 1 and <= 8, ..]
        && !(file.Head is [_, _, _, _, > 0, ..] && Cifar.Matches(file));

    public static Source Open(DataFile file, Reading reading) =>
        new("IDX file", () => WithLabelsBeside(file.Path, reading));

    public static NdArray Read(DataFile file)
    {
        using var stream = file.Open();
        stream.ReadExactly(new byte[4]);
        var lengths = new ElementType('u', 4, BigEndian: true).Read(stream, file.Head[3], 0, file.Path);
        var shape = new NdArray(lengths).ToDoubles();
        var type = file.Head[2] switch
        {
            8 => new ElementType('u', 1),
            9 => new ElementType('i', 1),
            11 => new ElementType('i', 2, BigEndian: true),
            12 => new ElementType('i', 4, BigEndian: true),
            13 => new ElementType('f', 4, BigEndian: true),
            _ => new ElementType('f', 8, BigEndian: true),
        };
        var values = type.Read(stream, shape.Aggregate((a, b) => a * b), file.TrustedBytes, file.Path);

        // Reading to the end also makes gzip check its checksum.
        return stream.ReadByte() < 0
            ? new NdArray(values, [.. shape.Select(length => (int)length)])
            : throw FileFaults.Damaged(file.Path, "it holds more values than its header says");
    }

    // "t10k-images-idx3-ubyte" has its labels in "t10k-labels-idx1-ubyte".
    private static Part WithLabelsBeside(string path, Reading reading)
    {
        var part = new Part(path) { Inputs = Source.ArrayIn(path).Value.Real };
        var (own, folder) =
            (ArrayName.OfFile(path), Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".");
        var wanted = own.Replace("images", "labels", StringComparison.OrdinalIgnoreCase);
        if (wanted == own
            || Array.Find(Folder.Files(folder), file => ArrayName.OfFile(file) == wanted) is not { } labels)
        {
            return part;
        }

        reading.Note(path, $"took its labels from {Path.GetFileName(labels)}.");
        return part with { Targets = Table.Of(Source.ArrayIn(labels).Value.Interleaved(), labels, "labels") };
    }
}
