using System.Numerics;
using System.Runtime.CompilerServices;

namespace Phynn.Numerics;

/// <summary>Vectorised functions of whole arrays.</summary>
internal static unsafe class LaneMath
{
    private const int Lanes = LaneArray.Lanes;

    /// <summary>sums += factor · values, for as many as there are sums.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddScaled<T>(ReadOnlySpan<T> values, T factor, Span<T> sums)
        where T : INumber<T>
    {
        var i = 0;
        for (; i + Vector<T>.Count <= sums.Length; i += Vector<T>.Count)
        {
            (new Vector<T>(sums[i..]) + (factor * new Vector<T>(values[i..]))).CopyTo(sums[i..]);
        }

        for (; i < sums.Length; i++)
        {
            sums[i] += factor * values[i];
        }
    }

    /// <summary>
    /// Standard normal values. Each depends only on the stream and its place, not on the span's length.
    /// </summary>
    /// <param name="width">Of the vectors.</param>
    /// <param name="random">The stream.</param>
    /// <param name="values">Receives them.</param>
    /// <param name="first">The place of the first in the stream.</param>
    public static void FillNormal(VectorWidth width, RandomStream random, Span<float> values, long first = 0)
    {
        fixed (float* target = values)
        {
            width.Run(new BoxMuller(random, first, target, values.Length));
        }
    }

    /// <summary>Replaces each lane of a [row][lane] block by its softmax over the rows.</summary>
    public static void Softmax(VectorWidth width, Span<float> block)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(block.Length % Lanes, 0);
        fixed (float* values = block)
        {
            width.Run(new Normalisation(values, block.Length));
        }
    }

    /// <summary>sum += x.</summary>
    public static void Add(VectorWidth width, ReadOnlySpan<float> x, Span<float> sum)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(x.Length, sum.Length);
        fixed (float* source = x, target = sum)
        {
            width.Run(new Addition(source, target, x.Length));
        }
    }

    public static bool AllFinite(VectorWidth width, ReadOnlySpan<float> values)
    {
        var finite = false;
        fixed (float* source = values)
        {
            width.Run(new FiniteCheck(source, values.Length, &finite));
        }

        return finite;
    }

    /// <summary>Box and Muller's transform of 23-bit uniform values, which reaches 5.6 standard deviations.</summary>
    private readonly struct BoxMuller(RandomStream random, long first, float* target, int length) : IKernel
    {
        private const int Chunk = 256;
        private const ulong TwoMantissas = 0x007FFFFF_007FFFFF;
        private const ulong TwoOnes = 0x3F800000_3F800000;

        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ISimd<T>
        {
            var chunk = stackalloc float[Chunk];
            var stream = random;

            // Values are made two rows of lanes at a time, so the first chunk may start before the span.
            for (var start = -(int)(first % (2 * Lanes)); start < length; start += Chunk)
            {
                var (hash, skipped) = ((first + start) / 2, Math.Max(0, -start));
                var count = Math.Min(Chunk, length - start);
                var whole = (count + (2 * Lanes) - 1) / (2 * Lanes) * (2 * Lanes);
                for (var i = 0; i < whole / 2; i++)
                {
                    // One hash makes two floats, uniform on [1, 2).
                    ((ulong*)chunk)[i] = (stream.Bits(hash + i) & TwoMantissas) | TwoOnes;
                }

                for (var pair = chunk; pair < chunk + whole; pair += 2 * Lanes)
                {
                    for (var lane = 0; lane < Lanes; lane += T.Count)
                    {
                        var radius = T.Sqrt(T.Broadcast(-2) * T.Log(T.Broadcast(2) - T.Load(pair + lane)));
                        var turns = T.Load(pair + Lanes + lane) - T.Broadcast(1.5f);
                        var (sin, cos) = T.SinCos(turns * T.Broadcast(MathF.Tau));
                        T.Store(pair + lane, radius * cos);
                        T.Store(pair + Lanes + lane, radius * sin);
                    }
                }

                new Span<float>(chunk, count)[skipped..].CopyTo(new(target + start + skipped, count - skipped));
            }
        }
    }

    private readonly struct Normalisation(float* values, int length) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ISimd<T>
        {
            for (var lane = 0; lane < Lanes; lane += T.Count)
            {
                var largest = T.Broadcast(float.NegativeInfinity);
                for (var i = lane; i < length; i += Lanes)
                {
                    largest = T.Max(largest, T.Load(values + i));
                }

                T sum = default;
                for (var i = lane; i < length; i += Lanes)
                {
                    // The floor keeps denormals, which are slow, out of everything that the error multiplies.
                    var weight = T.Exp(T.Max(T.Load(values + i) - largest, T.Broadcast(-40)));
                    T.Store(values + i, weight);
                    sum += weight;
                }

                for (var i = lane; i < length; i += Lanes)
                {
                    T.Store(values + i, T.Load(values + i) / sum);
                }
            }
        }
    }

    private readonly struct Addition(float* x, float* sum, int length) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ISimd<T>
        {
            var i = 0;
            for (; i + T.Count <= length; i += T.Count)
            {
                T.Store(sum + i, T.Load(sum + i) + T.Load(x + i));
            }

            for (; i < length; i++)
            {
                sum[i] += x[i];
            }
        }
    }

    private readonly struct FiniteCheck(float* values, int length, bool* finite) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ISimd<T>
        {
            // 0·x is zero for a finite x, and NaN otherwise. With four at a time, few additions wait for the last.
            T sum = default, zero = default;
            var i = 0;
            for (; i + (4 * T.Count) <= length; i += 4 * T.Count)
            {
                var x = (T*)(values + i);
                sum += T.MultiplyAdd(zero, x[0], zero * x[1]) + T.MultiplyAdd(zero, x[2], zero * x[3]);
            }

            for (; i + T.Count <= length; i += T.Count)
            {
                sum += zero * T.Load(values + i);
            }

            *finite = T.NonZeroLanes(sum) == 0;
            for (; i < length; i++)
            {
                *finite &= float.IsFinite(values[i]);
            }
        }
    }
}
