using System.Runtime.CompilerServices;

namespace Phynn.Numerics;

/// <summary>A number as a type, so that the JIT compiles a kernel for each and drops the branches on it.</summary>
internal interface ICount
{
    static abstract int Value { get; }
}

internal readonly struct None : ICount
{
    public static int Value => 0;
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

internal readonly struct Plus<TA, TB> : ICount
    where TA : struct, ICount
    where TB : struct, ICount
{
    public static int Value
    {
        [MethodImpl(Simd.Inline)]
        get => TA.Value + TB.Value;
    }
}

/// <summary>
/// One to four consecutive vectors, held in registers. It reads memory directly, because each inlined call adds locals,
/// and past a thousand of them the JIT leaves sums on the stack.
/// </summary>
internal unsafe struct Strip<T, TCount>
    where T : unmanaged, ISimd<T>
    where TCount : struct, ICount
{
    private T a, b, c, d;

    [MethodImpl(Simd.Inline)]
    public void Load(float* source)
    {
        a = ((T*)source)[0];
        if (TCount.Value > 1) { b = ((T*)source)[1]; }
        if (TCount.Value > 2) { c = ((T*)source)[2]; }
        if (TCount.Value > 3) { d = ((T*)source)[3]; }
    }

    /// <summary>this += factor · other.</summary>
    [MethodImpl(Simd.Inline)]
    public void Add(T factor, in Strip<T, TCount> other)
    {
        a = T.MultiplyAdd(factor, other.a, a);
        if (TCount.Value > 1) { b = T.MultiplyAdd(factor, other.b, b); }
        if (TCount.Value > 2) { c = T.MultiplyAdd(factor, other.c, c); }
        if (TCount.Value > 3) { d = T.MultiplyAdd(factor, other.d, d); }
    }

    [MethodImpl(Simd.Inline)]
    public void Add(in Strip<T, TCount> other)
    {
        a += other.a;
        if (TCount.Value > 1) { b += other.b; }
        if (TCount.Value > 2) { c += other.c; }
        if (TCount.Value > 3) { d += other.d; }
    }

    [MethodImpl(Simd.Inline)]
    public readonly void Store(float* target)
    {
        ((T*)target)[0] = a;
        if (TCount.Value > 1) { ((T*)target)[1] = b; }
        if (TCount.Value > 2) { ((T*)target)[2] = c; }
        if (TCount.Value > 3) { ((T*)target)[3] = d; }
    }
}
