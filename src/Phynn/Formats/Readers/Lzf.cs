using PureHDF.Filters;

namespace Phynn.Formats.Readers;

/// <summary>h5py's compression="lzf", as a filter for the HDF5 library.</summary>
internal sealed class Lzf : IH5Filter
{
    public const ushort Id = 32_000;

    // Three bytes repeat 264 at most.
    private const int BestRatio = 88;

    [ThreadStatic]
    private static uint shuffledSize;

    /// <summary>
    /// The size of the values, if the data set that this thread reads is shuffled too, or else 0. A chunk that did not
    /// shrink is stored as it was, and marked so. PureHDF then skips the filter before this one instead of this one.
    /// </summary>
    public static uint ShuffledSize
    {
        get => shuffledSize;
        set => shuffledSize = value;
    }

    public ushort FilterId => Id;

    public string Name => "lzf";

    public Memory<byte> Filter(FilterInfo info)
    {
        var chunk = new byte[Math.Min(info.ChunkSize, BestRatio * (long)info.Buffer.Length)];
        if (Unpack(info.Buffer.Span, chunk) == info.ChunkSize)
        {
            return chunk;
        }

        if (info.Buffer.Length != info.ChunkSize)
        {
            throw new InvalidDataException("A chunk does not unpack to its size.");
        }

        info.Buffer.CopyTo(chunk);
        return ShuffledSize == 0
            ? chunk
            : new ShuffleFilter().Filter(info with { Parameters = [ShuffledSize], Buffer = chunk });
    }

    public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) => [];

    /// <summary>
    /// Returns the length, or −1 for what is not LZF. 000LLLLL starts L + 1 plain bytes. LLLDDDDD DDDDDDDD repeats
    /// L + 2 bytes from D + 1 back, and if L is 7, a byte between the two adds to it.
    /// </summary>
    private static int Unpack(ReadOnlySpan<byte> packed, Span<byte> result)
    {
        var done = 0;
        while (packed is [var control, .. var rest])
        {
            var length = control < 32 ? control + 1 : (control >> 5) + 2;
            var extra = control < 32 ? length : control < 224 ? 1 : 2;
            if (extra > rest.Length)
            {
                return -1;
            }

            length += control >= 224 ? rest[0] : 0;
            var back = control < 32 ? 0 : ((control & 31) << 8) + rest[extra - 1] + 1;
            if (back > done || length > result.Length - done)
            {
                return -1;
            }

            for (var i = 0; i < length; i++, done++)
            {
                result[done] = back == 0 ? rest[i] : result[done - back];
            }

            packed = rest[extra..];
        }

        return done;
    }
}
