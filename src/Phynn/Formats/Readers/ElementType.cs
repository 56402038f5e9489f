using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Phynn.Numerics;

namespace Phynn.Formats.Readers;

/// <summary>A type of number in a binary file, in NumPy's terms: kind 'u', 'i' or 'f', and a size in bytes.</summary>
internal readonly record struct ElementType(char Kind, int Size, bool BigEndian = false)
{
    /// <summary>How many times its packed size a header may claim before the claim is doubted.</summary>
    public const int TrustedRatio = 8;

    private const int BlockBytes = 1 << 24;

    public bool IsKnown => (Kind, Size) is ('u' or 'i', 1 or 2 or 4 or 8) or ('f', 2 or 4 or 8);

    /// <summary>
    /// Reads so many numbers. At most <paramref name="trustedBytes"/> are allocated on a header's word, and more only
    /// as data arrive.
    /// </summary>
    public Array Read(Stream stream, double count, long trustedBytes, string place) => (Kind, Size) switch
    {
        ('u', 1) => Read<byte>(stream, count, trustedBytes, place),
        ('i', 1) => Read<sbyte>(stream, count, trustedBytes, place),
        ('u', 2) => Read<ushort>(stream, count, trustedBytes, place),
        ('i', 2) => Read<short>(stream, count, trustedBytes, place),
        ('u', 4) => Read<uint>(stream, count, trustedBytes, place),
        ('i', 4) => Read<int>(stream, count, trustedBytes, place),
        ('u', 8) => Read<ulong>(stream, count, trustedBytes, place),
        ('i', 8) => Read<long>(stream, count, trustedBytes, place),
        ('f', 2) => Read<Half>(stream, count, trustedBytes, place),
        ('f', 4) => Read<float>(stream, count, trustedBytes, place),
        ('f', 8) => Read<double>(stream, count, trustedBytes, place),
        _ => throw FileFaults.Damaged(place, "it holds an unknown type of number"),
    };

    private T[] Read<T>(Stream stream, double count, long trustedBytes, string place)
        where T : unmanaged
    {
        InputException TooShort(double held) => FileFaults.Damaged(
            place, FormattableString.Invariant($"its header promises {count:N0} values, but it holds {held:N0}"));

        if (stream.CanSeek && count * Size > stream.Length - stream.Position)
        {
            throw TooShort((stream.Length - stream.Position) / Size);
        }

        T[] values = [];
        var filled = 0;
        while (filled < count)
        {
            if (filled == values.Length)
            {
                var room = Math.Min(count, Math.Max(Math.Max(4.0 * filled, 4096), trustedBytes / Size));
                var length = MemoryLimit.RequireArray(room, Size, place, "Use a part of the data.");
                var larger = GC.AllocateUninitializedArray<T>(length);
                HugePages.Request(larger.AsSpan());
                values.CopyTo(larger, 0);
                values = larger;
            }

            var block =
                MemoryMarshal.AsBytes(values.AsSpan(filled, Math.Min(values.Length - filled, BlockBytes / Size)));
            var got = stream.ReadAtLeast(block, block.Length, throwOnEndOfStream: false);
            filled += got / Size;
            if (got < block.Length)
            {
                throw TooShort(filled);
            }

            if (Size > 1 && BigEndian == BitConverter.IsLittleEndian)
            {
                SwapBytes(block);
            }
        }

        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SwapBytes(Span<byte> block)
    {
        for (var i = 0; i < block.Length; i += Size)
        {
            block.Slice(i, Size).Reverse();
        }
    }
}
