using System.Numerics;
using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Numerics;

namespace Phynn.Learning;

/// <summary>
/// The inputs of a batch without their zeros. Centring would fill the zeros in, so an input is split as x = s + c, with
/// s = raw · scale and c = −offset · scale. The c that all examples share is packed as one more example, after the last.
/// </summary>
internal sealed unsafe class SparseInputs : PackedInputs
{
    private const int WordBits = 64;

    private readonly float[] centre;
    private readonly SparseRows byExample;
    private SparseRows? byFeature;

    /// <summary>
    /// A feature with no zeros in the sample is centred as it is read. It has none to lose, and its offset may be so
    /// much larger than its spread that s + c would have no digits left.
    /// </summary>
    public SparseInputs(int capacity, Scaling scaling, int[] zeros)
        : base(capacity, Keep(scaling.Offset, j => zeros[j] == 0), scaling.Scale)
    {
        centre = Keep(scaling.Offset, j => zeros[j] > 0);
        for (var j = 0; j < centre.Length; j++)
        {
            centre[j] *= -scaling.Scale[j];
        }

        byExample = new SparseRows(Chunks, capacity + 1, ChunkSize);
    }

    /// <summary>A row for each example and one for the centre. Indices count from the chunk's first feature.</summary>
    public SparseRows ByExample => byExample;

    /// <summary>A row for each feature of a chunk. Indices are examples.</summary>
    public SparseRows ByFeature => byFeature!;

    [MethodImpl(Simd.Hot)]
    public override void Pack(VectorWidth width, int chunk, Examples examples, ReadOnlySpan<int> indices) =>
        width.Run(new Packing(this, chunk, examples, indices));

    public override void ReserveTranspose() => byFeature ??= new SparseRows(Chunks, ChunkSize, Capacity + 1);

    /// <summary>A counting sort of the chunk's entries by feature.</summary>
    [MethodImpl(Simd.Hot)]
    public override void Transpose(VectorWidth width, int chunk, int count)
    {
        var source = byExample.Entries(chunk);
        var sourceStarts = byExample.Starts(chunk);
        var target = ByFeature.Entries(chunk);
        var starts = ByFeature.Starts(chunk);
        var places = stackalloc int[LargestChunk];
        for (var end = source + sourceStarts[count + 1]; source < end; source++)
        {
            places[source->Index]++;
        }

        for (int j = 0, length = LengthOf(chunk); j < length; j++)
        {
            // A row of odd length keeps this filler as its last entry.
            target[starts[j] + places[j]] = new Entry(j % count, 0);
            starts[j + 1] = starts[j] + ((places[j] + 1) & ~1);
            places[j] = starts[j];
        }

        source = byExample.Entries(chunk);
        for (var example = 0; example <= count; example++)
        {
            for (var end = byExample.Entries(chunk) + sourceStarts[example + 1]; source < end; source += 2)
            {
                target[places[source[0].Index]++] = new Entry(example, source[0].Value);
                target[places[source[1].Index]++] = new Entry(example, source[1].Value);
            }
        }
    }

    private static float[] Keep(float[] values, Func<int, bool> kept)
    {
        var result = new float[values.Length];
        for (var j = 0; j < values.Length; j++)
        {
            result[j] = kept(j) ? values[j] : 0;
        }

        return result;
    }

    private readonly ref struct Packing(SparseInputs inputs, int chunk, Examples examples, ReadOnlySpan<int> indices)
        : IKernel
    {
        private readonly ReadOnlySpan<int> indices = indices;

        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ISimd<T>
        {
            var x = stackalloc float[LargestChunk + WordBits];
            var length = inputs.LengthOf(chunk);
            var entries = inputs.byExample.Entries(chunk);
            var starts = inputs.byExample.Starts(chunk);
            for (var example = 0; example <= indices.Length; example++)
            {
                if (example < indices.Length)
                {
                    inputs.Scale<T>(chunk, examples, indices, example, x);
                }
                else
                {
                    inputs.centre.AsSpan(chunk * inputs.ChunkSize, length).CopyTo(new Span<float>(x, length));
                }

                starts[example + 1] = starts[example] + Compress<T>(x, length, entries + starts[example]);
            }
        }

        /// <summary>Lists the values that are not zero, and one zero if that makes their number even.</summary>
        [MethodImpl(Simd.Inline)]
        private static int Compress<T>(float* x, int length, Entry* entries)
            where T : unmanaged, ISimd<T>
        {
            nint count = 0;
            for (var first = 0; first < length; first += WordBits)
            {
                var present = 0UL;
                for (var j = 0; j < WordBits; j += T.Count)
                {
                    present |= (ulong)T.NonZeroLanes(T.Load(x + first + j)) << j;
                }

                for (; present != 0; present &= present - 1)
                {
                    var j = first + BitOperations.TrailingZeroCount(present);
                    entries[count++] = new Entry(j, x[j]);
                }
            }

            entries[count] = default;
            return (int)(count + 1) & ~1;
        }
    }
}
