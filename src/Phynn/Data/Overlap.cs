using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Phynn.Data;

/// <summary>Tells the same example in two places by a hash of its inputs.</summary>
internal static class Overlap
{
    public static int Count(IReadOnlySet<ulong> known, Examples examples) => Hashes(examples).Count(known.Contains);

    public static IEnumerable<ulong> Hashes(Examples? examples)
    {
        var row = new float[examples?.Features ?? 0];
        for (var i = 0; i < examples?.Count; i++)
        {
            examples.Read(i, row);
            yield return XxHash3.HashToUInt64(MemoryMarshal.AsBytes<float>(row));
        }
    }
}
