using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Phynn.Numerics;

/// <summary>Four floats: SSE, or Neon on Arm.</summary>
[method: MethodImpl(Simd.Inline)]
internal readonly unsafe struct Simd128(Vector128<float> value) : ISimd<Simd128>
{
    public readonly Vector128<float> Value = value;

    public static int Count => 4;

    public static int Registers => Avx512F.IsSupported || AdvSimd.Arm64.IsSupported ? 32 : 16;

    [MethodImpl(Simd.Inline)]
    public static Simd128 operator +(Simd128 a, Simd128 b) => new(a.Value + b.Value);

    [MethodImpl(Simd.Inline)]
    public static Simd128 operator -(Simd128 a, Simd128 b) => new(a.Value - b.Value);

    [MethodImpl(Simd.Inline)]
    public static Simd128 operator *(Simd128 a, Simd128 b) => new(a.Value * b.Value);

    [MethodImpl(Simd.Inline)]
    public static Simd128 operator /(Simd128 a, Simd128 b) => new(a.Value / b.Value);

    [MethodImpl(Simd.Inline)]
    public static Simd128 Broadcast(float value) => new(Vector128.Create(value));

    [MethodImpl(Simd.Inline)]
    public static Simd128 Load(float* source) => new(Vector128.Load(source));

    [MethodImpl(Simd.Inline)]
    public static Simd128 Load(byte* source)
    {
        if (Sse41.IsSupported)
        {
            return new(Vector128.ConvertToSingle(Sse41.ConvertToVector128Int32(source)));
        }

        var bytes = Vector128.CreateScalar(Unsafe.ReadUnaligned<uint>(source)).AsByte();
        return new(Vector128.ConvertToSingle(Vector128.WidenLower(Vector128.WidenLower(bytes)).AsInt32()));
    }

    [MethodImpl(Simd.Inline)]
    public static Simd128 LoadQuads(float* source, nint stride) => Load(source);

    [MethodImpl(Simd.Inline)]
    public static void Store(float* target, Simd128 value) => value.Value.Store(target);

    [MethodImpl(Simd.Inline)]
    public static Simd128 MultiplyAdd(Simd128 a, Simd128 b, Simd128 c) =>
        new(Vector128.MultiplyAddEstimate(a.Value, b.Value, c.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd128 Max(Simd128 a, Simd128 b) => new(Vector128.Max(a.Value, b.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd128 Larger(Simd128 a, Simd128 b) => new(Vector128.MaxNative(a.Value, b.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd128 Abs(Simd128 value) => new(Vector128.Abs(value.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd128 Sqrt(Simd128 value) => new(Vector128.Sqrt(value.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd128 Exp(Simd128 value) => new(Vector128.Exp(value.Value));

    [MethodImpl(Simd.Inline)]
    public static Simd128 Log(Simd128 value) => new(Vector128.Log(value.Value));

    [MethodImpl(Simd.Inline)]
    public static (Simd128 Sin, Simd128 Cos) SinCos(Simd128 value)
    {
        var (sin, cos) = Vector128.SinCos(value.Value);
        return (new(sin), new(cos));
    }

    [MethodImpl(Simd.Inline)]
    public static Simd128 ZeroBelow(Simd128 value, Simd128 limit) =>
        new(Vector128.AndNot(value.Value, Vector128.LessThan(Vector128.Abs(value.Value), limit.Value)));

    [MethodImpl(Simd.Inline)]
    public static Simd128 Pair(Simd128 low, Simd128 high) =>
        new(((low.Value.AsInt32() & Vector128.Create(0xFFFF)) | (high.Value.AsInt32() << 16)).AsSingle());

    [MethodImpl(Simd.Inline)]
    public static Simd128 AddPairs(Simd128 sums, Simd128 a, Simd128* b)
    {
        var (x, y) = (a.Value.AsInt32(), b->Value.AsInt32());
        var products = Sse2.IsSupported
            ? Sse2.MultiplyAddAdjacent(x.AsInt16(), y.AsInt16())
            : ((x << 16 >> 16) * (y << 16 >> 16)) + ((x >> 16) * (y >> 16));
        return new((sums.Value.AsInt32() + products).AsSingle());
    }

    [MethodImpl(Simd.Inline)]
    public static Simd128 FromIntegers(Simd128 value) => new(Vector128.ConvertToSingle(value.Value.AsInt32()));

    [MethodImpl(Simd.Inline)]
    public static uint NonZeroLanes(Simd128 value) =>
        Vector128.Equals(value.Value, Vector128<float>.Zero).ExtractMostSignificantBits() ^ 0xF;

    [MethodImpl(Simd.Inline)]
    public static (Simd128 Low, Simd128 High) Interleave(Simd128 a, Simd128 b)
    {
        if (Sse.IsSupported)
        {
            return (new(Sse.UnpackLow(a.Value, b.Value)), new(Sse.UnpackHigh(a.Value, b.Value)));
        }

        if (AdvSimd.Arm64.IsSupported)
        {
            return (new(AdvSimd.Arm64.ZipLow(a.Value, b.Value)), new(AdvSimd.Arm64.ZipHigh(a.Value, b.Value)));
        }

        var (x, y) = (a.Value, b.Value);
        return (new(Vector128.Create(x[0], y[0], x[1], y[1])), new(Vector128.Create(x[2], y[2], x[3], y[3])));
    }
}
