using System.Runtime.CompilerServices;

namespace Phynn.Numerics;

/// <summary>
/// Four neighbouring values in one row of a matrix. A sparse matrix lists those that are not all zero.
/// </summary>
internal struct Quad
{
    public const int Length = 4;

    public float A, B, C, D;
    public int Row;
}

/// <summary>Work that a product does a little at a time, in the units that it leaves idle.</summary>
internal interface ISideWork
{
    void Step();
}

/// <summary>
/// Products with X, four columns of a matrix given as a list of quads. The other matrices are panels: their rows are
/// TCount vectors long and follow one another. The four rows of W stay in registers, so each quad costs sixteen
/// multiply-adds for eight loads, and a sparse X runs at the rate of a dense one.
/// </summary>
internal static unsafe class PanelProduct<T, TCount>
    where T : unmanaged, ISimd<T>
    where TCount : struct, ICount
{
    /// <summary>Y += X W, where the rows of W lie a stride apart.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Add(Quad* x, Quad* end, float* w, nint stride, float* y)
    {
        nint width = TCount.Value * T.Count;
        Strip<T, TCount> a = default, b = default, c = default, d = default, sum = default;
        a.Load(w);
        b.Load(w + stride);
        c.Load(w + (2 * stride));
        d.Load(w + (3 * stride));
        for (; x < end; x++)
        {
            var row = y + (x->Row * width);
            sum.Load(row);
            sum.Add(T.Broadcast(x->A), a);
            sum.Add(T.Broadcast(x->B), b);
            sum.Add(T.Broadcast(x->C), c);
            sum.Add(T.Broadcast(x->D), d);
            sum.Store(row);
        }
    }

    /// <summary>W = Xᵀ Y, with a step of the side work for each quad if there are registers to spare.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Transposed<TSide>(Quad* x, Quad* end, float* y, float* w, ref TSide side)
        where TSide : struct, ISideWork
    {
        nint width = TCount.Value * T.Count;
        Strip<T, TCount> a = default, b = default, c = default, d = default, row = default;
        var inRegisters = side;
        for (; x < end; x++)
        {
            if (T.Registers >= 32)
            {
                inRegisters.Step();
            }

            row.Load(y + (x->Row * width));
            a.Add(T.Broadcast(x->A), row);
            b.Add(T.Broadcast(x->B), row);
            c.Add(T.Broadcast(x->C), row);
            d.Add(T.Broadcast(x->D), row);
        }

        side = inRegisters;
        a.Store(w);
        b.Store(w + width);
        c.Store(w + (2 * width));
        d.Store(w + (3 * width));
    }
}
