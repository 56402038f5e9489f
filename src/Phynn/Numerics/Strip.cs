using System.Runtime.CompilerServices;

namespace Phynn.Numerics;

/// <summary>A number as a type, so that the JIT compiles a kernel for each and drops the branches on it.</summary>
internal interface ICount
{
    static abstract int Value { get; }
}

internal readonly struct One : ICount
{
    public static int Value => 1;
}

internal readonly struct Two : ICount
{
    public static int Value => 2;
}

internal readonly struct Three : ICount
{
    public static int Value => 3;
}

internal readonly struct Four : ICount
{
    public static int Value => 4;
}

/// <summary>One to four consecutive vectors, held in registers.</summary>
internal unsafe struct Strip<T, TCount>
    where T : unmanaged, ISimd<T>
    where TCount : struct, ICount
{
    private T a, b, c, d;

    [MethodImpl(Simd.Inline)]
    public void Load(float* source)
    {
        a = T.Load(source);
        b = TCount.Value > 1 ? T.Load(source + T.Count) : default;
        c = TCount.Value > 2 ? T.Load(source + (2 * T.Count)) : default;
        d = TCount.Value > 3 ? T.Load(source + (3 * T.Count)) : default;
    }

    /// <summary>this += factor · other.</summary>
    [MethodImpl(Simd.Inline)]
    public void Add(float factor, in Strip<T, TCount> other)
    {
        var x = T.Broadcast(factor);
        a = T.MultiplyAdd(x, other.a, a);
        b = TCount.Value > 1 ? T.MultiplyAdd(x, other.b, b) : default;
        c = TCount.Value > 2 ? T.MultiplyAdd(x, other.c, c) : default;
        d = TCount.Value > 3 ? T.MultiplyAdd(x, other.d, d) : default;
    }

    /// <summary>this += factor · the strip at source.</summary>
    [MethodImpl(Simd.Inline)]
    public void Add(float factor, float* source)
    {
        var x = T.Broadcast(factor);
        a = T.MultiplyAdd(x, T.Load(source), a);
        b = TCount.Value > 1 ? T.MultiplyAdd(x, T.Load(source + T.Count), b) : default;
        c = TCount.Value > 2 ? T.MultiplyAdd(x, T.Load(source + (2 * T.Count)), c) : default;
        d = TCount.Value > 3 ? T.MultiplyAdd(x, T.Load(source + (3 * T.Count)), d) : default;
    }

    [MethodImpl(Simd.Inline)]
    public void Add(in Strip<T, TCount> other)
    {
        a += other.a;
        b = TCount.Value > 1 ? b + other.b : default;
        c = TCount.Value > 2 ? c + other.c : default;
        d = TCount.Value > 3 ? d + other.d : default;
    }

    [MethodImpl(Simd.Inline)]
    public readonly void Store(float* target)
    {
        T.Store(target, a);
        if (TCount.Value > 1)
        {
            T.Store(target + T.Count, b);
        }

        if (TCount.Value > 2)
        {
            T.Store(target + (2 * T.Count), c);
        }

        if (TCount.Value > 3)
        {
            T.Store(target + (3 * T.Count), d);
        }
    }
}
