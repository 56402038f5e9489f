using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Phynn.Numerics;

/// <summary>Eight floats: AVX2.</summary>
[method: MethodImpl(Simd.Inline)]
internal readonly unsafe struct Simd256(Vector256<float> value) : ISimd<Simd256>
{
    public readonly Vector256<float> Value = value;

    public static int Count => 8;

    public static int Registers => Avx512F.IsSupported ? 32 : 16;

    [MethodImpl(Simd.Inline)]
    public static Simd256 operator +(Simd256 a, Simd256 b) => new(a.Value + b.Value);

    [MethodImpl(Simd.Inline)]
    public static Simd256 operator -(Simd256 a, Simd256 b) => new(a.Value - b.Value);

    [MethodImpl(Simd.Inline)]
    public static Simd256 operator *(Simd256 a, Simd256 b) => new(a.Value * b.Value);

    [MethodImpl(Simd.Inline)]
    public static Simd256 operator /(Simd256 a, Simd256 b) => new(a.Value / b.Value);

    [MethodImpl(Simd.Inline)]
    public static Simd256 Broadcast(float value) => new(Vector256.Create(value));

    [MethodImpl(Simd.Inline)]
    public static Simd256 Load(float* source) => new(Vector256.Load(source));

    [MethodImpl(Simd.Inline)]
    public static Simd256 Load(byte* source) =>
        Avx2.IsSupported
            ? new(Vector256.ConvertToSingle(Avx2.ConvertToVector256Int32(source)))
            : Join(Simd128.Load(source), Simd128.Load(source + 4));

    [MethodImpl(Simd.Inline)]
    public static Simd256 LoadQuads(float* source, nint stride) =>
        Join(Simd128.Load(source), Simd128.Load(source + stride));

    [MethodImpl(Simd.Inline)]
    public static void Store(float* target, Simd256 value) => value.Value.Store(target);

    [MethodImpl(Simd.Inline)]
    public static Simd256 MultiplyAdd(Simd256 a, Simd256 b, Simd256 c) =>
        new(Vector256.MultiplyAddEstimate(a.Value, b.Value, c.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd256 Max(Simd256 a, Simd256 b) => new(Vector256.Max(a.Value, b.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd256 Larger(Simd256 a, Simd256 b) => new(Vector256.MaxNative(a.Value, b.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd256 Abs(Simd256 value) => new(Vector256.Abs(value.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd256 Sqrt(Simd256 value) => new(Vector256.Sqrt(value.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd256 Exp(Simd256 value) => new(Vector256.Exp(value.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd256 Log(Simd256 value) => new(Vector256.Log(value.Value));

    [MethodImpl(Simd.Inline)]
    public static (Simd256 Sin, Simd256 Cos) SinCos(Simd256 value)
    {
        var (sin, cos) = Vector256.SinCos(value.Value);
        return (new(sin), new(cos));
    }

    [MethodImpl(Simd.Inline)]
    public static Simd256 ZeroBelow(Simd256 value, Simd256 limit) =>
        new(Vector256.AndNot(value.Value, Vector256.LessThan(Vector256.Abs(value.Value), limit.Value)));

    [MethodImpl(Simd.Inline)]
    public static Simd256 Pair(Simd256 low, Simd256 high) =>
        new(((low.Value.AsInt32() & Vector256.Create(0xFFFF)) | (high.Value.AsInt32() << 16)).AsSingle());

    [MethodImpl(Simd.Inline)]
    public static Simd256 AddPairs(Simd256 sums, Simd256 a, Simd256* b) => Avx2.IsSupported
        ? new((sums.Value.AsInt32() + Avx2.MultiplyAddAdjacent(a.Value.AsInt16(), b->Value.AsInt16())).AsSingle())
        : Join(
            Simd128.AddPairs(new(sums.Value.GetLower()), new(a.Value.GetLower()), (Simd128*)b),
            Simd128.AddPairs(new(sums.Value.GetUpper()), new(a.Value.GetUpper()), (Simd128*)b + 1));

    [MethodImpl(Simd.Inline)]
    public static Simd256 FromIntegers(Simd256 value) => new(Vector256.ConvertToSingle(value.Value.AsInt32()));

    [MethodImpl(Simd.Inline)]
    public static uint NonZeroLanes(Simd256 value) =>
        Vector256.Equals(value.Value, Vector256<float>.Zero).ExtractMostSignificantBits() ^ 0xFF;

    [MethodImpl(Simd.Inline)]
    public static (Simd256 Low, Simd256 High) Interleave(Simd256 a, Simd256 b)
    {
        if (Avx.IsSupported)
        {
            return (new(Avx.UnpackLow(a.Value, b.Value)), new(Avx.UnpackHigh(a.Value, b.Value)));
        }

        var lower = Simd128.Interleave(new(a.Value.GetLower()), new(b.Value.GetLower()));
        var upper = Simd128.Interleave(new(a.Value.GetUpper()), new(b.Value.GetUpper()));
        return (Join(lower.Low, upper.Low), Join(lower.High, upper.High));
    }

    [MethodImpl(Simd.Inline)]
    private static Simd256 Join(Simd128 lower, Simd128 upper) => new(Vector256.Create(lower.Value, upper.Value));
}
