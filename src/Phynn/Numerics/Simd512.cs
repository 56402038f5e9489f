using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Phynn.Numerics;

/// <summary>Sixteen floats: AVX-512.</summary>
[method: MethodImpl(Simd.Inline)]
internal readonly unsafe struct Simd512(Vector512<float> value) : ISimd<Simd512>
{
    public readonly Vector512<float> Value = value;

    public static int Count => 16;

    public static int Registers => 32;

    [MethodImpl(Simd.Inline)]
    public static Simd512 operator +(Simd512 a, Simd512 b) => new(a.Value + b.Value);

    [MethodImpl(Simd.Inline)]
    public static Simd512 operator -(Simd512 a, Simd512 b) => new(a.Value - b.Value);

    [MethodImpl(Simd.Inline)]
    public static Simd512 operator *(Simd512 a, Simd512 b) => new(a.Value * b.Value);

    [MethodImpl(Simd.Inline)]
    public static Simd512 operator /(Simd512 a, Simd512 b) => new(a.Value / b.Value);

    [MethodImpl(Simd.Inline)]
    public static Simd512 Broadcast(float value) => new(Vector512.Create(value));

    [MethodImpl(Simd.Inline)]
    public static Simd512 Load(float* source) => new(Vector512.Load(source));

    [MethodImpl(Simd.Inline)]
    public static Simd512 Load(byte* source) =>
        Avx512F.IsSupported
            ? new(Vector512.ConvertToSingle(Avx512F.ConvertToVector512Int32(Vector128.Load(source))))
            : Join(Simd256.Load(source), Simd256.Load(source + 8));

    [MethodImpl(Simd.Inline)]
    public static Simd512 LoadQuads(float* source, nint stride) =>
        Join(Simd256.LoadQuads(source, stride), Simd256.LoadQuads(source + (2 * stride), stride));

    [MethodImpl(Simd.Inline)]
    public static void Store(float* target, Simd512 value) => value.Value.Store(target);

    [MethodImpl(Simd.Inline)]
    public static Simd512 MultiplyAdd(Simd512 a, Simd512 b, Simd512 c) =>
        new(Vector512.MultiplyAddEstimate(a.Value, b.Value, c.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd512 Max(Simd512 a, Simd512 b) => new(Vector512.Max(a.Value, b.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd512 Larger(Simd512 a, Simd512 b) => new(Vector512.MaxNative(a.Value, b.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd512 Abs(Simd512 value) => new(Vector512.Abs(value.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd512 Sqrt(Simd512 value) => new(Vector512.Sqrt(value.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd512 Exp(Simd512 value) => new(Vector512.Exp(value.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd512 Log(Simd512 value) => new(Vector512.Log(value.Value));

    [MethodImpl(Simd.Inline)]
    public static (Simd512 Sin, Simd512 Cos) SinCos(Simd512 value)
    {
        var (sin, cos) = Vector512.SinCos(value.Value);
        return (new(sin), new(cos));
    }

    [MethodImpl(Simd.Inline)]
    public static Simd512 ZeroBelow(Simd512 value, Simd512 limit) =>
        new(Vector512.AndNot(value.Value, Vector512.LessThan(Vector512.Abs(value.Value), limit.Value)));

    [MethodImpl(Simd.Inline)]
    public static Simd512 Pair(Simd512 low, Simd512 high) =>
        new(((low.Value.AsInt32() & Vector512.Create(0xFFFF)) | (high.Value.AsInt32() << 16)).AsSingle());

    [MethodImpl(Simd.Inline)]
    public static Simd512 AddPairs(Simd512 sums, Simd512 a, Simd512* b) => Avx512BW.IsSupported
        ? new((sums.Value.AsInt32() + Avx512BW.MultiplyAddAdjacent(a.Value.AsInt16(), b->Value.AsInt16())).AsSingle())
        : Join(
            Simd256.AddPairs(new(sums.Value.GetLower()), new(a.Value.GetLower()), (Simd256*)b),
            Simd256.AddPairs(new(sums.Value.GetUpper()), new(a.Value.GetUpper()), (Simd256*)b + 1));

    [MethodImpl(Simd.Inline)]
    public static Simd512 FromIntegers(Simd512 value) => new(Vector512.ConvertToSingle(value.Value.AsInt32()));

    [MethodImpl(Simd.Inline)]
    public static uint NonZeroLanes(Simd512 value) =>
        (uint)Vector512.Equals(value.Value, Vector512<float>.Zero).ExtractMostSignificantBits() ^ 0xFFFF;

    [MethodImpl(Simd.Inline)]
    public static (Simd512 Low, Simd512 High) Interleave(Simd512 a, Simd512 b)
    {
        if (Avx512F.IsSupported)
        {
            return (new(Avx512F.UnpackLow(a.Value, b.Value)), new(Avx512F.UnpackHigh(a.Value, b.Value)));
        }

        var lower = Simd256.Interleave(new(a.Value.GetLower()), new(b.Value.GetLower()));
        var upper = Simd256.Interleave(new(a.Value.GetUpper()), new(b.Value.GetUpper()));
        return (Join(lower.Low, upper.Low), Join(lower.High, upper.High));
    }

    [MethodImpl(Simd.Inline)]
    private static Simd512 Join(Simd256 lower, Simd256 upper) => new(Vector512.Create(lower.Value, upper.Value));
}
