using System.Numerics;
using System.Runtime.CompilerServices;

namespace Phynn.Numerics;

/// <summary>
/// Adds Σ x xᵀ over examples to the lower triangle of a matrix, in float64: a small ridge penalty resolves directions
/// that float32 sums would bury. One thread sums each entry, in order, so the bits do not depend on the threads.
/// </summary>
internal sealed unsafe class Gram
{
    private const int Lanes = LaneArray.Lanes;

    // The examples lie [slab][row][example]. A row is a little longer than its examples, to spread over the cache.
    private const int SlabBlocks = 16;
    private const int Stride = (SlabBlocks * Lanes) + 8;

    // Tiles are 4 rows by 3, whose 12 sums stay in registers. A task is a band of rows.
    private const int Band = 12;

    private readonly int size;
    private readonly int padded;
    private readonly Workers workers;
    private readonly AlignedArray slabs;
    private readonly Action<int, int> addBand;
    private (double[] Products, int Blocks) adding;

    /// <param name="size">The length of x.</param>
    /// <param name="blocks">The most that are added at a time.</param>
    /// <param name="workers">The threads to use.</param>
    public Gram(int size, int blocks, Workers workers)
    {
        (this.size, padded, this.workers) = (size, (size + Band - 1) / Band * Band, workers);
        slabs = new AlignedArray(2L * ((blocks + SlabBlocks - 1) / SlabBlocks) * padded * Stride);
        addBand = AddBand;
    }

    /// <summary>Sets some rows of a block's x. Threads may set different blocks at once.</summary>
    /// <param name="block">Which 16 examples.</param>
    /// <param name="firstRow">Where in x the values go.</param>
    /// <param name="values">[row][lane].</param>
    /// <param name="factors">For each lane. Zero leaves its example out.</param>
    [MethodImpl(Simd.Hot)]
    public void Put(int block, int firstRow, ReadOnlySpan<float> values, ReadOnlySpan<float> factors)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(firstRow + (values.Length / Lanes), size, nameof(values));
        var target = Slab(block / SlabBlocks) + (firstRow * Stride) + (block % SlabBlocks * Lanes);
        for (var row = 0; row < values.Length; row += Lanes, target += Stride)
        {
            for (var lane = 0; lane < Lanes; lane += Vector<float>.Count)
            {
                var kept = new Vector<float>(values[(row + lane)..]) * new Vector<float>(factors[lane..]);
                Vector.WidenLower(kept).Store(target + lane);
                Vector.WidenUpper(kept).Store(target + lane + Vector<double>.Count);
            }
        }
    }

    /// <summary>Adds the first so many blocks to a row-major matrix.</summary>
    public void AddTo(double[] products, int blocks)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(products.Length, size * size, nameof(products));
        adding = (products, blocks);
        workers.For(padded / Band, addBand);
    }

    private double* Slab(int slab) => (long)(slab + 1) * padded * Stride * 2 <= slabs.Length
        ? (double*)slabs.Pointer + ((long)slab * padded * Stride)
        : throw new ArgumentOutOfRangeException(nameof(slab));

    [MethodImpl(Simd.Hot)]
    private void AddBand(int task, int thread)
    {
        // Long and short bands take turns, so that each thread's share is the same work.
        var first = Band * (task % 2 == 0 ? (padded / Band) - 1 - (task / 2) : task / 2);
        for (var block = 0; block < adding.Blocks; block += SlabBlocks)
        {
            var slab = Slab(block / SlabBlocks);
            var examples = Math.Min(SlabBlocks, adding.Blocks - block) * Lanes;
            for (var j = 0; j < first + Band; j += 3)
            {
                for (var i = first; i < Math.Min(size, first + Band); i += 4)
                {
                    if (j < i + 4)
                    {
                        AddTile(slab + (i * Stride), slab + (j * Stride), examples, i, j);
                    }
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddTile(double* left, double* right, int examples, int i, int j)
    {
        Triple a = default, b = default, c = default, d = default;
        for (var end = left + examples; left < end; left += Vector<double>.Count, right += Vector<double>.Count)
        {
            var x = Vector.Load(right);
            var y = Vector.Load(right + Stride);
            var z = Vector.Load(right + (2 * Stride));
            a.Add(Vector.Load(left), x, y, z);
            b.Add(Vector.Load(left + Stride), x, y, z);
            c.Add(Vector.Load(left + (2 * Stride)), x, y, z);
            d.Add(Vector.Load(left + (3 * Stride)), x, y, z);
        }

        var sums = stackalloc double[12];
        a.Sum(sums);
        b.Sum(sums + 3);
        c.Sum(sums + 6);
        d.Sum(sums + 9);
        for (var row = i; row < Math.Min(size, i + 4); row++, sums += 3)
        {
            for (var column = j; column <= Math.Min(row, j + 2); column++)
            {
                adding.Products[(row * size) + column] += sums[column - j];
            }
        }
    }

    private struct Triple
    {
        private Vector<double> first, second, third;

        [MethodImpl(Simd.Inline)]
        public void Add(Vector<double> factor, Vector<double> x, Vector<double> y, Vector<double> z)
        {
            first = Vector.MultiplyAddEstimate(factor, x, first);
            second = Vector.MultiplyAddEstimate(factor, y, second);
            third = Vector.MultiplyAddEstimate(factor, z, third);
        }

        [MethodImpl(Simd.Inline)]
        public readonly void Sum(double* sums)
        {
            sums[0] = Vector.Sum(first);
            sums[1] = Vector.Sum(second);
            sums[2] = Vector.Sum(third);
        }
    }
}
