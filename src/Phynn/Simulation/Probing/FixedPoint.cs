using Phynn.Equations;
using static Phynn.Simulation.Propagator;

namespace Phynn.Simulation.Probing;

/// <summary>What becomes of a small disturbance.</summary>
internal enum Stability
{
    /// <summary>It dies away, or stays as it is along a direction that nothing restores.</summary>
    Attracts,

    /// <summary>It rings or creeps for ever.</summary>
    Lingers,
    Repels,
}

/// <summary>Finds where a slow approach to rest ends, by Newton's method.</summary>
/// <param name="system">Its controls are idle, and its delays count for nothing.</param>
/// <param name="step">The grid's.</param>
internal sealed class FixedPoint(DynamicalSystem system, double step)
{
    private const int MostIterations = 400;

    // These are shares of how far an element has come.
    private const double LongestMove = 0.3;
    private const double Converged = 1e-11;
    private const double NearlyConverged = 1e-5;

    // What still moves after so many steps drifts. Followed further, it would seem to stop where rounding sets in.
    private const double Longest = 1e13;

    private readonly Linearisation equations = new(system);

    /// <summary>
    /// Each iteration solves (1/h − J)·Δ = F, for an h that grows only while Δ stays short. So it keeps to the path
    /// that the system takes, and to what that conserves, and it is Newton's method once h is long.
    /// </summary>
    /// <param name="start">Where a simulation has got to.</param>
    /// <param name="travelled">How far each element has ranged in that.</param>
    /// <returns>Null if it comes to no rest.</returns>
    public double[]? From(double[] start, double[] travelled)
    {
        var (point, span) = (start, 16 * step);
        for (var i = 0; i < MostIterations; i++)
        {
            var reach = Reach(point, [.. travelled.Select((range, j) => range + Math.Abs(point[j] - start[j]))]);
            var sizes = Array.ConvertAll(reach, size => size > 0 ? size : 1);
            var change = Solve(
                equations.Jacobian(point, sizes), 1 / span, [.. equations.Rates(point).Zip(sizes, (f, s) => f / s)]);
            double[] next = [.. point.Select((value, j) => value + (sizes[j] * change[j]))];
            var move = change.Select((share, j) => reach[j] > 0 ? Math.Abs(share) : 0).Max();
            if (!(move <= LongestMove) || !Array.TrueForAll(equations.Rates(next), double.IsFinite))
            {
                span /= 3;
                continue;
            }

            if (span > Longest * step && move > NearlyConverged)
            {
                return null;
            }

            if ((move < Converged && span > 1e8 * step) || span > Longest * step)
            {
                return [.. next.Select((value, j) => IsZero(value, start[j], reach[j]) ? 0 : value)];
            }

            (point, span) = (next, span * (move < 1e-4 ? 64 : move < LongestMove / 8 ? 4 : 1.4));
        }

        return null;
    }

    /// <summary>By whether exp(J·t) comes to a limit, over 1e9 steps.</summary>
    public Stability StabilityAt(double[] point, double[] travelled)
    {
        var (n, sizes) = (point.Length, Array.ConvertAll(Reach(point, travelled), size => size > 0 ? size : 1));
        var (jacobian, propagator) = (equations.Jacobian(point, sizes), new Propagator(n));
        if (!Array.TrueForAll(jacobian, double.IsFinite))
        {
            return Stability.Lingers;
        }

        var result = new double[propagator.Length];
        propagator.Compute(jacobian, 1e9 * step, result);
        var half = result.Skip(propagator.Start(Part.HalfChange)).Take(n * n).ToList();
        var whole = result.Skip(propagator.Start(Part.Change)).Take(n * n).ToList();
        var (size, growth) = (1 + half.Sum(Math.Abs), whole.Zip(half, (a, b) => Math.Abs(a - b)).Sum());
        return !double.IsFinite(growth) || growth > 1e3 * size ? Stability.Repels
            : growth < 1e-3 * size ? Stability.Attracts
            : Stability.Lingers;
    }

    // Rounding alone must not count as a move, however little an element has travelled.
    private static double[] Reach(double[] point, double[] travelled) =>
        [.. travelled.Zip(point, (range, value) => Math.Max(range, 1e-4 * Math.Abs(value)))];

    // What has only rounding left of it. That must not change the sign of what decays, which may be under a root.
    private static bool IsZero(double value, double start, double reach) =>
        Math.Abs(value) < (Math.Sign(value) == Math.Sign(start) ? 1e-15 : 1e-12) * reach;

    /// <summary>(shift − J)·x = b, by Gauss's elimination with pivots. It overwrites b.</summary>
    public static double[] Solve(double[] jacobian, double shift, double[] b)
    {
        var n = b.Length;
        double[][] rows = [.. jacobian.Chunk(n)];
        for (var i = 0; i < n; i++)
        {
            (rows[i][i], b[i]) = (rows[i][i] - shift, -b[i]);
        }

        for (var k = 0; k < n; k++)
        {
            var pivot = k;
            for (var i = k + 1; i < n; i++)
            {
                pivot = Math.Abs(rows[i][k]) > Math.Abs(rows[pivot][k]) ? i : pivot;
            }

            (rows[k], rows[pivot], b[k], b[pivot]) = (rows[pivot], rows[k], b[pivot], b[k]);
            for (var i = k + 1; i < n; i++)
            {
                var (factor, row, above) = (rows[i][k] / rows[k][k], rows[i], rows[k]);
                for (var j = k; factor != 0 && j < n; j++)
                {
                    row[j] -= factor * above[j];
                }

                b[i] -= factor * b[k];
            }
        }

        for (var i = n - 1; i >= 0; i--)
        {
            for (var j = i + 1; j < n; j++)
            {
                b[i] -= rows[i][j] * b[j];
            }

            b[i] /= rows[i][i];
        }

        return b;
    }
}
