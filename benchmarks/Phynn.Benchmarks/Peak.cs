using System.Diagnostics;
using System.Runtime.CompilerServices;
using Phynn.Numerics;

namespace Phynn.Benchmarks;

/// <summary>The processor's rate of multiply-adds when nothing is read from memory.</summary>
internal static unsafe class Peak
{
    private const int Passes = 20_000;
    private const int Sums = 12;

    /// <summary>Floating-point operations a second on all the workers together, over about a millisecond.</summary>
    public static double Flops(Workers workers)
    {
        var tasks = 32 * workers.Threads;
        var start = Stopwatch.GetTimestamp();
        workers.For(tasks, (_, _) => workers.Width.Run(default(Chains)));
        return 2.0 * tasks * Passes * Sums * ((int)workers.Width / 32) / Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    /// <summary>Twelve independent sums, enough to keep every multiply-add unit busy.</summary>
    private readonly struct Chains : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ISimd<T>
        {
            var values = stackalloc float[Sums * T.Count];
            new Span<float>(values, Sums * T.Count).Fill(1);
            Strip<T, Three> a = default, b = default, c = default, d = default, term = default;
            a.Load(values);
            b.Load(values + (3 * T.Count));
            c.Load(values + (6 * T.Count));
            d.Load(values + (9 * T.Count));
            term.Load(values);
            var half = T.Broadcast(0.5f);
            for (var pass = 0; pass < Passes; pass++)
            {
                a.Add(half, term);
                b.Add(half, term);
                c.Add(half, term);
                d.Add(half, term);
            }

            a.Store(values);
            b.Store(values + (3 * T.Count));
            c.Store(values + (6 * T.Count));
            d.Store(values + (9 * T.Count));
        }
    }
}
