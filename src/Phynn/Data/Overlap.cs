using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Phynn.Data;

/// <summary>Tells the same example in two places by a hash of its inputs.</summary>
internal static class Overlap
{
    // One row of a stream may well recur, so it is told by the rows that lead up to it.
    private const int Context = 64;

    public static int Count(IReadOnlySet<ulong> known, Examples examples) => Hashes(examples).Count(known.Contains);

    public static IEnumerable<ulong> Hashes(Examples? examples) =>
        examples is { Series: { } series, Timeline: { } timeline } && timeline.Width == examples.Features
            ? InContext([.. Alone(examples)], series)
            : Alone(examples);

    private static IEnumerable<ulong> Alone(Examples? examples)
    {
        var row = new float[examples?.Features ?? 0];
        for (var i = 0; i < examples?.Count; i++)
        {
            examples.Read(i, row);
            yield return XxHash3.HashToUInt64(MemoryMarshal.AsBytes<float>(row));
        }
    }

    private static IEnumerable<ulong> InContext(ulong[] rows, SeriesBounds series) =>
        Enumerable.Range(0, rows.Length).Select(row =>
        {
            var index = series.Of(row);
            var length = Math.Min(Context, series.Length(index));
            var first = Math.Max(series.Start(index), row + 1 - length);
            return XxHash3.HashToUInt64(MemoryMarshal.AsBytes(rows.AsSpan(first, length)));
        });
}
