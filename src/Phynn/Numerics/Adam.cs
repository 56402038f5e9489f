using System.Runtime.CompilerServices;

namespace Phynn.Numerics;

/// <summary>The rate and decoupled weight decay of one update, and its number, from 1.</summary>
internal readonly record struct AdamStep(float Rate, float Decay, long Count);

/// <summary>
/// Adam with decoupled weight decay: m ← β₁m + (1 − β₁)g, v ← β₂v + (1 − β₂)g², and
/// w ← w − rate·(decay·w + m̂/(√v̂ + ε)), where m̂ = m/(1 − β₁ⁿ) and v̂ = v/(1 − β₂ⁿ).
/// </summary>
internal readonly unsafe struct Adam
{
    private const double Beta1 = 0.9;
    private const double Beta2 = 0.999;
    private const double Epsilon = 1e-8;

    // Without a gradient, m, v and a decaying w sink into denormals, which take some processors a hundred times as
    // long. So v has a floor, and m and w snap to zero, all too far under ε to alter an update.
    public const float Negligible = 1e-30f;

    // Snapping at one step in so many is soon enough, since denormals lie eight decades lower.
    private const int SnapPeriod = 8;

    // In floats: far enough for memory to answer, and not so far as to crowd the first cache.
    private const int Foresight = 512;

    private readonly bool snaps;
    private readonly float retained;
    private readonly float stepSize;
    private readonly float epsilon;

    public Adam(AdamStep step)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(step.Count, 1);
        var root = Math.Sqrt(1 - Math.Pow(Beta2, step.Count));
        retained = (float)(1 - ((double)step.Rate * step.Decay));
        stepSize = (float)(-step.Rate * root / (1 - Math.Pow(Beta1, step.Count)));
        epsilon = (float)(Epsilon * root);
        snaps = step.Count % SnapPeriod == 0;
    }

    public static void Apply(
        VectorWidth width, AdamStep step, ReadOnlySpan<float> gradient, Span<float> w, Span<float> m, Span<float> v)
    {
        if (w.Length != gradient.Length || m.Length != gradient.Length || v.Length != gradient.Length)
        {
            throw new ArgumentException("The weights, moments and gradient differ in length.", nameof(gradient));
        }

        fixed (float* g = gradient, weights = w, first = m, second = v)
        {
            width.Run(new Sweep(new Adam(step), g, weights, first, second, gradient.Length));
        }
    }

    /// <summary>Asks for the weights and moments that come a little after these.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Fetch(float* w, float* m, float* v)
    {
        Prefetch.Line(w + Foresight);
        Prefetch.Line(m + Foresight);
        Prefetch.Line(v + Foresight);
    }

    /// <summary>The numbers of one step, for a loop to keep in registers.</summary>
    [method: MethodImpl(Simd.Inline)]
    public readonly struct Vectors<T>(Adam adam)
        where T : unmanaged, ISimd<T>
    {
        private readonly T retained = T.Broadcast(adam.retained);
        private readonly T stepSize = T.Broadcast(adam.stepSize);
        private readonly T epsilon = T.Broadcast(adam.epsilon);
        private readonly bool snaps = adam.snaps;

        /// <summary>Updates a whole number of vectors.</summary>
        [MethodImpl(Simd.Hot)]
        public void Update(float* gradient, float* w, float* m, float* v, nint length)
        {
            // A copy, since the JIT would read the fields from memory at each step.
            var step = this;
            for (nint i = 0; i < length; i += T.Count)
            {
                if (i % LaneArray.Lanes == 0)
                {
                    Fetch(w + i, m + i, v + i);
                }

                step.Update(T.Load(gradient + i), w + i, m + i, v + i);
            }
        }

        /// <summary>Updates one vector of weights and its moments.</summary>
        [MethodImpl(Simd.Inline)]
        public void Update(T gradient, float* w, float* m, float* v)
        {
            var negligible = T.Broadcast(Negligible);
            var square = T.MultiplyAdd(T.Broadcast((float)(1 - Beta2)) * gradient, gradient, negligible);
            var second = T.MultiplyAdd(T.Broadcast((float)Beta2), T.Load(v), square);
            var first = T.MultiplyAdd(T.Broadcast((float)Beta1), T.Load(m), T.Broadcast((float)(1 - Beta1)) * gradient);
            var weight = T.MultiplyAdd(stepSize, first / (T.Sqrt(second) + epsilon), retained * T.Load(w));
            if (snaps)
            {
                (first, weight) = (T.ZeroBelow(first, negligible), T.ZeroBelow(weight, negligible));
            }

            T.Store(v, second);
            T.Store(m, first);
            T.Store(w, weight);
        }
    }

    private readonly struct Sweep(Adam adam, float* gradient, float* w, float* m, float* v, int length) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ISimd<T>
        {
            var (step, i) = (new Vectors<T>(adam), length - (length % T.Count));
            step.Update(gradient, w, m, v, i);

            // The rest goes through one padded vector, so that it is rounded like the others.
            var rest = stackalloc float[4 * T.Count];
            for (var j = 0; i + j < length; j++)
            {
                rest[j] = gradient[i + j];
                rest[T.Count + j] = w[i + j];
                rest[(2 * T.Count) + j] = m[i + j];
                rest[(3 * T.Count) + j] = v[i + j];
            }

            step.Update(rest, rest + T.Count, rest + (2 * T.Count), rest + (3 * T.Count), T.Count);
            for (var j = 0; i + j < length; j++)
            {
                w[i + j] = rest[T.Count + j];
                m[i + j] = rest[(2 * T.Count) + j];
                v[i + j] = rest[(3 * T.Count) + j];
            }
        }
    }
}
