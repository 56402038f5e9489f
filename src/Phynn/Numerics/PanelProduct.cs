using System.Runtime.CompilerServices;

namespace Phynn.Numerics;

/// <summary>A value that is not zero, and its place in its row.</summary>
internal readonly record struct Entry(int Index, float Value);

/// <summary>
/// C = A B, or C += A B, where B and C are panels: matrices whose rows are TCount vectors long and follow one another.
/// While it computes, a product prefetches the memory that its caller needs next, a few bytes in each pass of its loop.
/// </summary>
internal static unsafe class PanelProduct<T, TCount>
    where T : unmanaged, ISimd<T>
    where TCount : struct, ICount
{
    /// <summary>Five rows of C from five rows of a dense A, which are <paramref name="depth"/> long.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Dense(float* a, nint aStride, int depth, float* b, float* c, bool add, byte* next, nint pace)
    {
        // Five rows of four sums need 25 registers. With 16 registers, the panel is taken in two halves.
        if (T.Registers < 32 && TCount.Value == 4)
        {
            Dense<Two>(a, aStride, depth, b, c, add, next, pace);
            Dense<Two>(a, aStride, depth, b + (2 * T.Count), c + (2 * T.Count), add, next, pace);
        }
        else
        {
            Dense<TCount>(a, aStride, depth, b, c, add, next, pace);
        }
    }

    /// <summary>
    /// Rows of C from a sparse A, whose row i is the entries from starts[i] to starts[i + 1], an even number of them.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Sparse(Entry* entries, int* starts, int rows, float* b, float* c, bool add, byte* next, nint pace)
    {
        nint width = TCount.Value * T.Count;
        var entry = entries + starts[0];
        for (var row = 0; row < rows; row++, c += width)
        {
            // Two sets of sums hide the latency of a multiply-add.
            Strip<T, TCount> even = default, odd = default;
            if (add)
            {
                even.Load(c);
            }

            for (var end = entries + starts[row + 1]; entry < end; entry += 2, next += pace)
            {
                Prefetch.Line(next);
                even.Add(T.Broadcast(entry[0].Value), b + (entry[0].Index * width));
                odd.Add(T.Broadcast(entry[1].Value), b + (entry[1].Index * width));
            }

            even.Add(odd);
            even.Store(c);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void Dense<TPart>(
        float* a, nint aStride, int depth, float* b, float* c, bool add, byte* next, nint pace)
        where TPart : struct, ICount
    {
        nint width = TCount.Value * T.Count;
        Strip<T, TPart> c0 = default, c1 = default, c2 = default, c3 = default, c4 = default, row = default;
        if (add)
        {
            c0.Load(c);
            c1.Load(c + width);
            c2.Load(c + (2 * width));
            c3.Load(c + (3 * width));
            c4.Load(c + (4 * width));
        }

        var (twice, thrice, fourTimes) = (2 * aStride, 3 * aStride, 4 * aStride);
        for (var end = a + depth; a < end; a++, b += width, next += pace)
        {
            Prefetch.Line(next);
            row.Load(b);
            c0.Add(T.Broadcast(*a), row);
            c1.Add(T.Broadcast(a[aStride]), row);
            c2.Add(T.Broadcast(a[twice]), row);
            c3.Add(T.Broadcast(a[thrice]), row);
            c4.Add(T.Broadcast(a[fourTimes]), row);
        }

        c0.Store(c);
        c1.Store(c + width);
        c2.Store(c + (2 * width));
        c3.Store(c + (3 * width));
        c4.Store(c + (4 * width));
    }
}
