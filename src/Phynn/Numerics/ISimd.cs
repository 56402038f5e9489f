namespace Phynn.Numerics;

/// <summary>
/// A vector of floats. A kernel is written once, generic in this type, and the JIT compiles it to the bare
/// instructions of each width. Loads and stores need no alignment.
/// </summary>
internal unsafe interface ISimd<TVector>
    where TVector : unmanaged, ISimd<TVector>
{
    static abstract int Count { get; }

    /// <summary>How many such vectors the processor's registers hold: 32 with AVX-512 or on Arm, else 16.</summary>
    static abstract int Registers { get; }

    static abstract TVector operator +(TVector a, TVector b);

    static abstract TVector operator -(TVector a, TVector b);

    static abstract TVector operator *(TVector a, TVector b);

    static abstract TVector operator /(TVector a, TVector b);

    static abstract TVector Broadcast(float value);

    static abstract TVector Load(float* source);

    /// <summary>Converts as many bytes as the vector has lanes.</summary>
    static abstract TVector Load(byte* source);

    /// <summary>Joins groups of four floats that lie <paramref name="stride"/> floats apart.</summary>
    static abstract TVector LoadQuads(float* source, nint stride);

    static abstract void Store(float* target, TVector value);

    /// <summary>a·b + c, with one rounding where the processor can.</summary>
    static abstract TVector MultiplyAdd(TVector a, TVector b, TVector c);

    static abstract TVector Max(TVector a, TVector b);

    /// <summary>A quicker maximum, which may lose a NaN.</summary>
    static abstract TVector Larger(TVector a, TVector b);

    static abstract TVector Abs(TVector value);

    static abstract TVector Sqrt(TVector value);

    static abstract TVector Exp(TVector value);

    static abstract TVector Log(TVector value);

    static abstract (TVector Sin, TVector Cos) SinCos(TVector value);

    /// <summary>Zero in the lanes whose magnitude is under the limit. NaN stays NaN.</summary>
    static abstract TVector ZeroBelow(TVector value, TVector limit);

    /// <summary>The low 16 bits of two lanes, as the halves of one.</summary>
    static abstract TVector Pair(TVector low, TVector high);

    /// <summary>Takes the lanes as integers, and adds to sums the products of the signed halves of a and b.</summary>
    static abstract TVector AddPairs(TVector sums, TVector a, TVector* b);

    /// <summary>Takes the lanes as integers, and converts them.</summary>
    static abstract TVector FromIntegers(TVector value);

    /// <summary>One bit for each lane, set unless the lane is zero.</summary>
    static abstract uint NonZeroLanes(TVector value);

    /// <summary>(a0, b0, a1, b1) and (a2, b2, a3, b3), within each group of four lanes.</summary>
    static abstract (TVector Low, TVector High) Interleave(TVector a, TVector b);
}
