namespace Phynn.Formats.Readers;

/// <summary>
/// MNIST's IDX format: two zero bytes, a type, the number of axes, then big-endian lengths and values.
/// </summary>
internal static class Idx
{
    public static bool Matches(ReadOnlySpan<byte> head) =>
        head is [0, 0, 8 or 9 or (>= 11 and <= 14), >= 1 and <= 8, ..];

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
}
