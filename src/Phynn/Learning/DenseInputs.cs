using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Numerics;

namespace Phynn.Learning;

/// <summary>Every input of a batch. Both packings end in spare rows, since products take five rows at a time.</summary>
internal sealed unsafe class DenseInputs : PackedInputs
{
    public const int RowsAtOnce = 5;

    private readonly int paddedCapacity;
    private readonly AlignedArray byExample;
    private AlignedArray? byFeature;

    public DenseInputs(int capacity, Scaling scaling)
        : base(capacity, scaling.Offset, scaling.Scale)
    {
        paddedCapacity = Tile.Pad(capacity);
        byExample = new AlignedArray((((long)Chunks * paddedCapacity) + RowsAtOnce) * ChunkSize);
    }

    /// <summary>The distance between the rows of <see cref="ByFeature"/>.</summary>
    public int FeatureStride => paddedCapacity;

    /// <summary>[feature][example].</summary>
    public float* ByFeature => byFeature!.Pointer;

    /// <summary>[example][feature of the chunk], in rows of ChunkSize.</summary>
    [MethodImpl(Simd.Inline)]
    public float* ByExample(int chunk) => byExample.Pointer + (chunk * paddedCapacity * ChunkSize);

    [MethodImpl(Simd.Hot)]
    public override void Pack(VectorWidth width, int chunk, Examples examples, ReadOnlySpan<int> indices) =>
        width.Run(new Packing(this, chunk, examples, indices));

    public override void ReserveTranspose() =>
        byFeature ??= new AlignedArray((long)(Tile.Pad(Features) + RowsAtOnce) * paddedCapacity);

    [MethodImpl(Simd.Hot)]
    public override void Transpose(VectorWidth width, int chunk, int count) =>
        width.Run(new Transposition(this, chunk, count));

    private readonly ref struct Packing(DenseInputs inputs, int chunk, Examples examples, ReadOnlySpan<int> indices)
        : IKernel
    {
        private readonly ReadOnlySpan<int> indices = indices;

        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ISimd<T>
        {
            var x = inputs.ByExample(chunk);
            for (var example = 0; example < indices.Length; example++, x += inputs.ChunkSize)
            {
                inputs.Scale<T>(chunk, examples, indices, example, x);
            }
        }
    }

    private readonly struct Transposition(DenseInputs inputs, int chunk, int count) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ISimd<T>
        {
            var (size, stride) = (inputs.ChunkSize, inputs.FeatureStride);
            var source = inputs.ByExample(chunk);
            var target = inputs.ByFeature + (chunk * size * stride);
            for (var j = 0; j < inputs.LengthOf(chunk); j += Tile.Side)
            {
                for (var example = 0; example < count; example += Tile.Side)
                {
                    Tile.Transpose<T>(source + (example * size) + j, size, target + (j * stride) + example, stride);
                }
            }
        }
    }
}
