using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using Phynn.Numerics;

namespace Phynn.Kernels;

/// <summary>
/// The methods that compiled kernels call. The JIT turns those of the vector classes into bare instructions.
/// </summary>
internal sealed unsafe class VectorCalls
{
    private const int Lanes = LaneArray.Lanes;

    // A whole n plus this has n + 127 in its lowest bits, which is the exponent field of 2ⁿ.
    private const float ExponentBias = (1 << 23) + 127;

    // A whole n of either sign plus this has n's parity in its lowest bit.
    private const float ParityBias = 3 << 22;

    // The bits of √½, at which the nearest power of two changes.
    private const int RootOfHalf = 0x3F3504F3;

    private static readonly ConcurrentDictionary<VectorWidth, VectorCalls> Known = new();

    private readonly ConcurrentDictionary<string, MethodInfo> methods = new();
    private readonly Type operations;

    private VectorCalls(VectorWidth width)
    {
        (operations, Vector) = width switch
        {
            VectorWidth.Bits512 => (typeof(Vector512), typeof(Vector512<float>)),
            VectorWidth.Bits256 => (typeof(Vector256), typeof(Vector256<float>)),
            _ => (typeof(Vector128), typeof(Vector128<float>)),
        };
        (Count, Registers) = (width.Length(), width.Registers());
        Broadcast = operations.GetMethod(nameof(Vector128.Create), 0, [typeof(float)])!;
        Total = typeof(VectorCalls).GetMethod(nameof(AddSum), [typeof(float*), Vector])!;
        FourTotals =
            typeof(VectorCalls).GetMethod(nameof(AddFourSums), [typeof(float*), Vector, Vector, Vector, Vector])!;
    }

    /// <summary>Whether a multiply-add rounds only once.</summary>
    public static bool Fuses => Fma.IsSupported || AdvSimd.IsSupported;

    public static MethodInfo Matrix => typeof(VectorCalls).GetMethod(nameof(ApplyMatrix))!;

    public static MethodInfo Shift => typeof(VectorCalls).GetMethod(nameof(ApplyShift))!;

    public Type Vector { get; }

    public int Count { get; }

    public int Registers { get; }

    public MethodInfo Broadcast { get; }

    public MethodInfo Total { get; }

    public MethodInfo FourTotals { get; }

    /// <summary>The method of this name that takes only vectors of floats.</summary>
    public MethodInfo this[string name] => methods.GetOrAdd(name, Find);

    public static VectorCalls For(VectorWidth width) => Known.GetOrAdd(width, key => new VectorCalls(key));

    [MethodImpl(Simd.Inline)]
    public static Vector512<float> MultiplyAddNegated(Vector512<float> a, Vector512<float> b, Vector512<float> c) =>
        Avx512F.IsSupported ? Avx512F.FusedMultiplyAddNegated(a, b, c) : Vector512.MultiplyAddEstimate(-a, b, c);

    [MethodImpl(Simd.Inline)]
    public static Vector256<float> MultiplyAddNegated(Vector256<float> a, Vector256<float> b, Vector256<float> c) =>
        Fma.IsSupported ? Fma.MultiplyAddNegated(a, b, c) : Vector256.MultiplyAddEstimate(-a, b, c);

    [MethodImpl(Simd.Inline)]
    public static Vector128<float> MultiplyAddNegated(Vector128<float> a, Vector128<float> b, Vector128<float> c) =>
        Fma.IsSupported ? Fma.MultiplyAddNegated(a, b, c) : Vector128.MultiplyAddEstimate(-a, b, c);

    [MethodImpl(Simd.Inline)]
    public static Vector512<float> MultiplySubtract(Vector512<float> a, Vector512<float> b, Vector512<float> c) =>
        Avx512F.IsSupported ? Avx512F.FusedMultiplySubtract(a, b, c) : Vector512.MultiplyAddEstimate(a, b, -c);

    [MethodImpl(Simd.Inline)]
    public static Vector256<float> MultiplySubtract(Vector256<float> a, Vector256<float> b, Vector256<float> c) =>
        Fma.IsSupported ? Fma.MultiplySubtract(a, b, c) : Vector256.MultiplyAddEstimate(a, b, -c);

    [MethodImpl(Simd.Inline)]
    public static Vector128<float> MultiplySubtract(Vector128<float> a, Vector128<float> b, Vector128<float> c) =>
        Fma.IsSupported ? Fma.MultiplySubtract(a, b, c) : Vector128.MultiplyAddEstimate(a, b, -c);

    [MethodImpl(Simd.Inline)]
    public static Vector512<float> PowerOfTwo(Vector512<float> n) => (n + Vector512.Create(ExponentBias)) << 23;

    [MethodImpl(Simd.Inline)]
    public static Vector256<float> PowerOfTwo(Vector256<float> n) => (n + Vector256.Create(ExponentBias)) << 23;

    [MethodImpl(Simd.Inline)]
    public static Vector128<float> PowerOfTwo(Vector128<float> n) => (n + Vector128.Create(ExponentBias)) << 23;

    [MethodImpl(Simd.Inline)]
    public static Vector512<float> Exponent(Vector512<float> x) =>
        Vector512.ConvertToSingle((x.AsInt32() - Vector512.Create(RootOfHalf)) >> 23);

    [MethodImpl(Simd.Inline)]
    public static Vector256<float> Exponent(Vector256<float> x) =>
        Vector256.ConvertToSingle((x.AsInt32() - Vector256.Create(RootOfHalf)) >> 23);

    [MethodImpl(Simd.Inline)]
    public static Vector128<float> Exponent(Vector128<float> x) =>
        Vector128.ConvertToSingle((x.AsInt32() - Vector128.Create(RootOfHalf)) >> 23);

    [MethodImpl(Simd.Inline)]
    public static Vector512<float> Alternate(Vector512<float> x, Vector512<float> n) =>
        x ^ ((n + Vector512.Create(ParityBias)) << 31);

    [MethodImpl(Simd.Inline)]
    public static Vector256<float> Alternate(Vector256<float> x, Vector256<float> n) =>
        x ^ ((n + Vector256.Create(ParityBias)) << 31);

    [MethodImpl(Simd.Inline)]
    public static Vector128<float> Alternate(Vector128<float> x, Vector128<float> n) =>
        x ^ ((n + Vector128.Create(ParityBias)) << 31);

    [MethodImpl(Simd.Inline)]
    public static void AddSum(float* sum, Vector512<float> x) => AddSum(sum, x.GetLower() + x.GetUpper());

    [MethodImpl(Simd.Inline)]
    public static void AddSum(float* sum, Vector256<float> x) => AddSum(sum, x.GetLower() + x.GetUpper());

    [MethodImpl(Simd.Inline)]
    public static void AddSum(float* sum, Vector128<float> x) => *sum += Vector128.Sum(x);

    [MethodImpl(Simd.Inline)]
    public static void AddFourSums(
        float* sums, Vector512<float> a, Vector512<float> b, Vector512<float> c, Vector512<float> d)
    {
        var quads = SumQuads<Simd512>(new(a), new(b), new(c), new(d)).Value;
        var half = quads.GetLower() + quads.GetUpper();
        (Vector128.Load(sums) + (half.GetLower() + half.GetUpper())).Store(sums);
    }

    [MethodImpl(Simd.Inline)]
    public static void AddFourSums(
        float* sums, Vector256<float> a, Vector256<float> b, Vector256<float> c, Vector256<float> d)
    {
        var quads = SumQuads<Simd256>(new(a), new(b), new(c), new(d)).Value;
        (Vector128.Load(sums) + (quads.GetLower() + quads.GetUpper())).Store(sums);
    }

    [MethodImpl(Simd.Inline)]
    public static void AddFourSums(
        float* sums, Vector128<float> a, Vector128<float> b, Vector128<float> c, Vector128<float> d) =>
        (Vector128.Load(sums) + SumQuads<Simd128>(new(a), new(b), new(c), new(d)).Value).Store(sums);

    [MethodImpl(Simd.Hot)]
    public static void ApplyMatrix(
        float* matrix, float* x, float* y, int rows, int columns, MatrixAction action, VectorWidth width)
    {
        var m = new Span<float>(matrix, rows * columns);
        switch (action)
        {
            case MatrixAction.Multiply:
                LaneMatrix.Multiply(width, m, columns, new(x, columns * Lanes), new(y, rows * Lanes), add: false);
                break;
            case MatrixAction.MultiplyTransposed:
                LaneMatrix.MultiplyTransposed(width, m, columns, new(x, rows * Lanes), new(y, columns * Lanes), false);
                break;
            default:
                LaneMatrix.AddOuter(width, new(y, rows * Lanes), new(x, columns * Lanes), m, columns);
                break;
        }
    }

    [MethodImpl(Simd.Hot)]
    public static void ApplyShift(float* x, float* y, int length, int places, bool wraps)
    {
        // The two parts of x on either side of the cut change places. Without wrapping, the one that left is zero.
        var cut = places < 0 ? -places : length - places;
        var rest = length - cut;
        Tile.CopyRows(x, y + (rest * Lanes), cut, keep: wraps || places >= 0);
        Tile.CopyRows(x + (cut * Lanes), y, rest, keep: wraps || places < 0);
    }

    // (Σa, Σb, Σc, Σd) within each group of four lanes.
    [MethodImpl(Simd.Inline)]
    private static T SumQuads<T>(T a, T b, T c, T d)
        where T : unmanaged, ISimd<T>
    {
        var (even, odd) = (T.Interleave(a, c), T.Interleave(b, d));
        var both = T.Interleave(even.Low + even.High, odd.Low + odd.High);
        return both.Low + both.High;
    }

    private MethodInfo Find(string name) => new[] { operations, typeof(VectorCalls) }
        .SelectMany(type => type.GetMember(name, BindingFlags.Public | BindingFlags.Static))
        .Cast<MethodInfo>()
        .Select(method => method.IsGenericMethodDefinition ? method.MakeGenericMethod(typeof(float)) : method)
        .First(method => method.GetParameters().All(parameter => parameter.ParameterType == Vector));
}
