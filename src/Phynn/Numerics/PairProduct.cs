using System.Runtime.CompilerServices;

namespace Phynn.Numerics;

/// <summary>
/// Rows of a sparse matrix of small integers, with at most <see cref="MostColumns"/> columns. Two neighbours in a row
/// are one pair, in the halves of 32 bits.
/// </summary>
/// <param name="filled">For each row, a bit for each of its pairs that is not zero.</param>
/// <param name="pairs">The first pair of the first row.</param>
/// <param name="rowStride">In pairs.</param>
/// <param name="pairStride">In pairs.</param>
/// <param name="rows">How many there are.</param>
internal readonly unsafe struct PairRows(ulong* filled, int* pairs, nint rowStride, nint pairStride, int rows)
{
    /// <summary>So many products of a byte and 16 bits do not overflow 32.</summary>
    public const int MostColumns = 128;

    public readonly ulong* Filled = filled;
    public readonly int* Pairs = pairs;
    public readonly nint RowStride = rowStride;
    public readonly nint PairStride = pairStride;
    public readonly int Rows = rows;
}

/// <summary>
/// (scale·X + a·bᵀ) P, where X holds small integers and the panel P is rounded to 16 bits. One instruction multiplies
/// twice as many of those as of floats, and a pair is zero more often than a <see cref="Quad"/>. Each column of P has
/// its own unit, so a value errs by at most 2⁻¹⁶ of the largest in its column.
/// </summary>
/// <param name="scratch">Room for <see cref="PairProduct.ScratchRows"/> rows of the panel.</param>
/// <param name="width">Of the panel, in floats: at most <see cref="PairProduct.MostVectors"/> vectors.</param>
internal readonly unsafe struct PairProduct<T>(float* scratch, int width)
    where T : unmanaged, ISimd<T>
{
    // Adding it leaves a float's nearest integer in the low bits.
    private const float Rounder = 3 << 22;

    /// <summary>Takes the panel: a multiple of four rows, and an element of b for each.</summary>
    [MethodImpl(Simd.Hot)]
    public void Take(float* panel, int rows, float* b, float scale)
    {
        nint stride = width;
        var end = panel + (rows * stride);
        for (var column = 0; column < width; column += T.Count)
        {
            // A NaN, which the largest may lose, stays in the total.
            T largest = T.Broadcast(Adam.Negligible), total = default;
            for (float* p = panel + column, factor = b; p < end; p += 4 * stride, factor += 4)
            {
                var (p0, p1) = (T.Load(p), T.Load(p + stride));
                var (p2, p3) = (T.Load(p + (2 * stride)), T.Load(p + (3 * stride)));
                var sum = T.MultiplyAdd(T.Broadcast(factor[1]), p1, T.Broadcast(factor[0]) * p0);
                total += T.MultiplyAdd(T.Broadcast(factor[3]), p3, T.MultiplyAdd(T.Broadcast(factor[2]), p2, sum));
                largest = T.Larger(largest, T.Larger(T.Larger(T.Abs(p0), T.Abs(p1)), T.Larger(T.Abs(p2), T.Abs(p3))));
            }

            T.Store(scratch + (2 * column), largest * T.Broadcast(scale / short.MaxValue));
            T.Store(scratch + (2 * column) + T.Count, total);
            T.Store(scratch + (2 * stride) + column, default);

            var (gain, rounder) = (T.Broadcast(short.MaxValue) / largest, T.Broadcast(Rounder));
            var target = scratch + (PairProduct.HeadRows * stride) + column;
            for (var p = panel + column; p < end; p += 2 * stride, target += stride)
            {
                T.Store(target, T.Pair(
                    T.MultiplyAdd(T.Load(p), gain, rounder), T.MultiplyAdd(T.Load(p + stride), gain, rounder)));
            }
        }
    }

    /// <summary>Writes the product to y, or adds it, and meanwhile fetches what follows.</summary>
    /// <param name="x">With as many columns as the panel has rows.</param>
    /// <param name="a">An element for each row of x.</param>
    /// <param name="y">A row as wide as the panel's for each row of x.</param>
    /// <param name="add">Whether to add.</param>
    /// <param name="ahead">What to fetch.</param>
    [MethodImpl(Simd.Inline)]
    public void Multiply(in PairRows x, float* a, float* y, bool add, Ahead ahead = default)
    {
        switch (((width / T.Count) - 1) / 4)
        {
            case 0:
                Multiply<None>(x, a, (T*)y, add, ahead);
                break;
            case 1:
                Multiply<Four>(x, a, (T*)y, add, ahead);
                break;
            case 2:
                Multiply<Plus<Four, Four>>(x, a, (T*)y, add, ahead);
                break;
            default:
                Run<Plus<Plus<Four, Four>, Plus<Four, One>>>(x, a, (T*)y, add, ahead);
                break;
        }
    }

    [MethodImpl(Simd.Inline)]
    private void Multiply<TFours>(in PairRows x, float* a, T* y, bool add, Ahead ahead)
        where TFours : struct, ICount
    {
        switch ((width / T.Count) - TFours.Value)
        {
            case 1:
                Run<Plus<TFours, One>>(x, a, y, add, ahead);
                break;
            case 2:
                Run<Plus<TFours, Two>>(x, a, y, add, ahead);
                break;
            case 3:
                Run<Plus<TFours, Three>>(x, a, y, add, ahead);
                break;
            default:
                Run<Plus<TFours, Four>>(x, a, y, add, ahead);
                break;
        }
    }

    // The sums are named one by one, since the JIT keeps no array in registers.
    [MethodImpl(Simd.Hot)]
    private void Run<TCount>(in PairRows x, float* a, T* y, bool add, Ahead ahead)
        where TCount : struct, ICount
    {
        nint n = TCount.Value, pairStride = x.PairStride, next = ahead.Start;
        var head = (T*)scratch;
        var rounded = (byte*)(head + (PairProduct.HeadRows * n));
        var pairs = (float*)x.Pairs;
        for (nint row = 0; row < x.Rows; row++, pairs += x.RowStride, y += n)
        {
            for (var end = next + ahead.BytesPerRow; next < end; next += Prefetch.LineBytes)
            {
                Prefetch.Line((void*)next);
            }

            T s0 = default, s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0;
            T s7 = s0, s8 = s0, s9 = s0, s10 = s0, s11 = s0, s12 = s0;
            for (var filled = x.Filled[row]; filled != 0; filled &= filled - 1)
            {
                var i = (nint)ulong.TrailingZeroCount(filled);
                var pair = T.Broadcast(pairs[i * pairStride]);
                var p = (T*)(rounded + (i * (n * sizeof(T))));
                s0 = T.AddPairs(s0, pair, p);
                if (n > 1) { s1 = T.AddPairs(s1, pair, p + 1); }
                if (n > 2) { s2 = T.AddPairs(s2, pair, p + 2); }
                if (n > 3) { s3 = T.AddPairs(s3, pair, p + 3); }
                if (n > 4) { s4 = T.AddPairs(s4, pair, p + 4); }
                if (n > 5) { s5 = T.AddPairs(s5, pair, p + 5); }
                if (n > 6) { s6 = T.AddPairs(s6, pair, p + 6); }
                if (n > 7) { s7 = T.AddPairs(s7, pair, p + 7); }
                if (n > 8) { s8 = T.AddPairs(s8, pair, p + 8); }
                if (n > 9) { s9 = T.AddPairs(s9, pair, p + 9); }
                if (n > 10) { s10 = T.AddPairs(s10, pair, p + 10); }
                if (n > 11) { s11 = T.AddPairs(s11, pair, p + 11); }
                if (n > 12) { s12 = T.AddPairs(s12, pair, p + 12); }
            }

            var factor = T.Broadcast(a[row]);
            var start = add ? y : head + (2 * n);
            y[0] = Finish(s0, head, factor, start);
            if (n > 1) { y[1] = Finish(s1, head + 2, factor, start + 1); }
            if (n > 2) { y[2] = Finish(s2, head + 4, factor, start + 2); }
            if (n > 3) { y[3] = Finish(s3, head + 6, factor, start + 3); }
            if (n > 4) { y[4] = Finish(s4, head + 8, factor, start + 4); }
            if (n > 5) { y[5] = Finish(s5, head + 10, factor, start + 5); }
            if (n > 6) { y[6] = Finish(s6, head + 12, factor, start + 6); }
            if (n > 7) { y[7] = Finish(s7, head + 14, factor, start + 7); }
            if (n > 8) { y[8] = Finish(s8, head + 16, factor, start + 8); }
            if (n > 9) { y[9] = Finish(s9, head + 18, factor, start + 9); }
            if (n > 10) { y[10] = Finish(s10, head + 20, factor, start + 10); }
            if (n > 11) { y[11] = Finish(s11, head + 22, factor, start + 11); }
            if (n > 12) { y[12] = Finish(s12, head + 24, factor, start + 12); }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static T Finish(T sum, T* head, T factor, T* start) =>
        T.MultiplyAdd(T.FromIntegers(sum), head[0], T.MultiplyAdd(factor, head[1], *start));
}

/// <summary>The sizes of a <see cref="PairProduct{T}"/>.</summary>
internal static class PairProduct
{
    /// <summary>The scratch has a vector of units and one of bᵀP in turn, a row of zeros, and then the pairs.</summary>
    public const int HeadRows = 3;

    public const int ScratchRows = HeadRows + (PairRows.MostColumns / 2);

    /// <summary>Their sums stay in 16 registers, and the rounded panel in a first cache of 32 kB.</summary>
    public static int MostVectors(VectorWidth width) => Math.Min(13, 112 / width.Length());
}
