using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Numerics;

namespace Phynn.Learning;

/// <summary>
/// A batch's inputs, by example for the mask's product and by feature for its update. The features are cut into
/// chunks, so that a chunk's share of a mask panel stays in the nearest cache while every example passes over it.
/// </summary>
internal abstract unsafe class PackedInputs
{
    protected const int LargestChunk = 208;

    // How many examples ahead to ask memory for: a shuffled example is never in a cache.
    private const int Foresight = 8;

    private readonly float[] offset;
    private readonly float[] scale;

    protected PackedInputs(int capacity, float[] offset, float[] scale)
    {
        (Capacity, Features) = (capacity, offset.Length);
        (this.offset, this.scale) = (offset, scale);
        var fewest = (Features + LargestChunk - 1) / LargestChunk;
        ChunkSize = Tile.Pad((Features + fewest - 1) / fewest);
        Chunks = (Features + ChunkSize - 1) / ChunkSize;
    }

    public int Capacity { get; }

    public int Features { get; }

    public int Chunks { get; }

    public int ChunkSize { get; }

    [MethodImpl(Simd.Inline)]
    public static void Foresee(Examples examples, int index, int first, int length)
    {
        if (examples.IsBytes)
        {
            fixed (byte* raw = examples.Bytes(index))
            {
                Prefetch.Range(raw + first, length);
            }
        }
        else
        {
            fixed (float* raw = examples.Floats(index))
            {
                Prefetch.Range(raw + first, length * sizeof(float));
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    public int LengthOf(int chunk) => Math.Min(ChunkSize, Features - (chunk * ChunkSize));

    public abstract void Pack(VectorWidth width, int chunk, Examples examples, ReadOnlySpan<int> indices);

    /// <summary>Allocates the packing by feature, if that has not been done.</summary>
    public abstract void ReserveTranspose();

    public abstract void Transpose(VectorWidth width, int chunk, int count);

    /// <summary>Writes (raw − offset) · scale for one chunk of the example at indices[example].</summary>
    [MethodImpl(Simd.Hot)]
    protected void Scale<T>(int chunk, Examples examples, ReadOnlySpan<int> indices, int example, float* x)
        where T : unmanaged, ISimd<T>
    {
        var (first, length) = (chunk * ChunkSize, LengthOf(chunk));
        var last = Math.Min(example + Foresight, indices.Length - 1);
        for (var ahead = example == 0 ? 1 : example + Foresight; ahead <= last; ahead++)
        {
            Foresee(examples, indices[ahead], first, length);
        }

        var isBytes = examples.IsBytes;
        fixed (byte* bytes = isBytes ? examples.Bytes(indices[example])[first..] : default)
        fixed (float* floats = isBytes ? default : examples.Floats(indices[example])[first..])
        fixed (float* offsets = &offset[first], scales = &scale[first])
        {
            nint j = 0;
            for (; j + T.Count <= length; j += T.Count)
            {
                var raw = isBytes ? T.Load(bytes + j) : T.Load(floats + j);
                T.Store(x + j, (raw - T.Load(offsets + j)) * T.Load(scales + j));
            }

            for (; j < length; j++)
            {
                x[j] = ((isBytes ? bytes[j] : floats[j]) - offsets[j]) * scales[j];
            }
        }
    }
}
