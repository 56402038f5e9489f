using Phynn.Numerics;

namespace Phynn.Formats.Sources;

/// <summary>The benchmarks of reservoir computing, each as [row][column] from its very start.</summary>
/// <remarks>The chaotic ones use only + − × ÷, so that they are the same on every machine.</remarks>
internal static class GeneratedSeries
{
    /// <summary>
    /// y(t+1) = 0.3 y(t) + 0.05 y(t) Σ y(t−i) + 1.5 u(t−9) u(t) + 0.1, for i from 0 to 9. A row is u(t), y(t+1).
    /// </summary>
    /// <remarks>The recurrence diverges for some draws of u. With this one it does not.</remarks>
    public static float[] Narma10(int count)
    {
        var random = RandomStream.For(0, "narma10");
        float Input(int t) => (float)(0.5 * random.Uniform(t));
        var y = new double[count + 1];
        var rows = new float[2 * count];
        for (var t = 0; t < count; t++)
        {
            y[t + 1] = t < 9
                ? 0
                : (0.3 * y[t]) + (0.05 * y[t] * y[(t - 9)..(t + 1)].Sum()) + (1.5 * Input(t - 9) * Input(t)) + 0.1;
            (rows[2 * t], rows[(2 * t) + 1]) = (Input(t), (float)y[t + 1]);
        }

        return rows;
    }

    /// <summary>dx/dt = 0.2 x(t−17)/(1 + x(t−17)¹⁰) − 0.1 x, from a past of 1.2, at t = 0, 1, 2, …</summary>
    public static float[] MackeyGlass(int count)
    {
        const int Substeps = 10;
        const int Delay = 17 * Substeps;
        const double Step = 1.0 / Substeps;
        const double Past = 1.2;
        static double Slope(double now, double delayed)
        {
            var fifth = delayed * delayed * delayed * delayed * delayed;
            return (0.2 * delayed / (1 + (fifth * fifth))) - (0.1 * now);
        }

        var (x, slopes) = (new double[(count * Substeps) + 1], new double[count * Substeps]);
        x[0] = Past;
        for (var k = 0; k < slopes.Length; k++)
        {
            // Runge and Kutta's step. Halfway through it, the delayed value is that of Hermite's cubic.
            var j = k - Delay;
            var (before, after) = j < 0 ? (Past, Past) : (x[j], x[j + 1]);
            var middle = j < 0 ? Past : ((before + after) / 2) + (Step / 8 * (slopes[j] - slopes[j + 1]));
            var a = slopes[k] = Slope(x[k], before);
            var b = Slope(x[k] + (Step / 2 * a), middle);
            var c = Slope(x[k] + (Step / 2 * b), middle);
            var d = Slope(x[k] + (Step * c), after);
            x[k + 1] = x[k] + (Step / 6 * (a + (2 * b) + (2 * c) + d));
        }

        return [.. Enumerable.Range(0, count).Select(row => (float)x[row * Substeps])];
    }

    /// <summary>Lorenz's x, y and z with σ = 10, ρ = 28 and β = 8/3, from (1, 1, 1), every 0.02.</summary>
    public static float[] Lorenz(int count)
    {
        const int Substeps = 10;
        const double Step = 0.02 / Substeps;
        static Point Slope(Point p) =>
            new(10 * (p.Y - p.X), (p.X * (28 - p.Z)) - p.Y, (p.X * p.Y) - (8.0 / 3 * p.Z));

        var (rows, now) = (new float[3 * count], new Point(1, 1, 1));
        for (var i = 0; i < rows.Length; i += 3)
        {
            (rows[i], rows[i + 1], rows[i + 2]) = ((float)now.X, (float)now.Y, (float)now.Z);
            for (var k = 0; k < Substeps; k++)
            {
                var a = Slope(now);
                var b = Slope(now.Plus(Step / 2, a));
                var c = Slope(now.Plus(Step / 2, b));
                var d = Slope(now.Plus(Step, c));
                now = now.Plus(Step / 6, a).Plus(Step / 3, b).Plus(Step / 3, c).Plus(Step / 6, d);
            }
        }

        return rows;
    }

    /// <summary>
    /// The wireless channel of Jaeger and Haas, Science 304, 78 (2004). Symbols d of ±1 and ±3 pass ten taps, from
    /// d(n+2) to d(n−7), which give q. A row is u(n) = q + 0.036 q² − 0.011 q³ + noise, and d(n−2).
    /// </summary>
    /// <param name="count">The rows.</param>
    /// <param name="decibels">The variance of u without its noise, over that of the noise.</param>
    public static float[] Channel(int count, double decibels)
    {
        double[] taps = [0.08, -0.12, 1, 0.18, -0.1, 0.091, -0.05, 0.04, 0.03, 0.01];
        var (symbols, noise) = (RandomStream.For(0, "channel symbols"), RandomStream.For(0, "channel noise"));
        int Symbol(int n) => (2 * (int)(4 * symbols.Uniform(n))) - 3;

        var (received, sum, squares) = (new double[count], 0.0, 0.0);
        for (var n = 0; n < count; n++)
        {
            var q = 0.0;
            for (var tap = 0; tap < taps.Length; tap++)
            {
                q += taps[tap] * Symbol(n + 2 - tap);
            }

            var u = received[n] = q + (0.036 * q * q) - (0.011 * q * q * q);
            (sum, squares) = (sum + u, squares + (u * u));
        }

        var deviation = Math.Sqrt(((squares / count) - Math.Pow(sum / count, 2)) / Math.Pow(10, decibels / 10));
        var rows = new float[2 * count];
        for (var n = 0; n < count; n++)
        {
            (rows[2 * n], rows[(2 * n) + 1]) = ((float)(received[n] + (deviation * noise.Normal(n))), Symbol(n - 2));
        }

        return rows;
    }

    private readonly record struct Point(double X, double Y, double Z)
    {
        public Point Plus(double factor, Point other) =>
            new(X + (factor * other.X), Y + (factor * other.Y), Z + (factor * other.Z));
    }
}
