using System.Runtime.CompilerServices;
using Phynn.Numerics;

namespace Phynn.Analysis.Branches;

/// <summary>Follows one lane's output through spells of growing length, until two of them agree.</summary>
internal sealed class Extrema(bool isMap)
{
    private const int MostKept = 200;

    // Rounding makes a steady output jitter by up to this share of itself.
    private const double Jitter = 2e-5;

    // What is left of a transient counts for nothing below this share of all that the output has covered.
    private const double Remnant = 1e-4;

    // Extrema that are nearer than this share of the range are one.
    private const double Same = 1e-3;

    // An end that has moved by more than this share of the range since the last spell has not come to rest.
    private const double Moving = 0.1;

    private readonly Queue<(double Value, PointKind Kind)> turns = new();
    private double least = double.PositiveInfinity;
    private double most = double.NegativeInfinity;
    private double lowestEver = double.PositiveInfinity;
    private double highestEver = double.NegativeInfinity;
    private (double Least, double Most) earlier;
    private int spells;

    // The furthest sample in the present direction (1 is up), with the samples on either side of it.
    private float last = float.NaN;
    private (float Before, float At, float After) peak;
    private int direction;

    /// <summary>What the last spell showed.</summary>
    public Attractor? Found { get; private set; }

    public bool IsDone { get; private set; }

    /// <summary>Takes the samples that lie this far apart, from the first.</summary>
    [MethodImpl(Simd.Hot)]
    public void Add(ReadOnlySpan<float> samples, int stride)
    {
        for (var i = 0; i < samples.Length && !IsDone; i += stride)
        {
            var y = samples[i];
            if (!float.IsFinite(y))
            {
                Diverge();
                return;
            }

            (least, most) = (double.MinNative(least, y), double.MaxNative(most, y));
            if (isMap)
            {
                Keep(y, PointKind.Orbit);
            }
            else
            {
                Follow(y);
            }

            last = y;
        }
    }

    public void Diverge() => (Found, IsDone) = (Attractor.Divergent, true);

    public void EndSpell()
    {
        if (IsDone)
        {
            return;
        }

        (lowestEver, highestEver) = (Math.Min(lowestEver, least), Math.Max(highestEver, most));
        var (range, jitter) = (most - least, Jitter * Math.Max(Math.Abs(least), Math.Abs(most)));
        var resolution = Math.Max(jitter, Remnant * (highestEver - lowestEver));

        // What is small, but grows, is the start of an instability.
        var isSteady = range <= jitter || (range <= resolution && range <= earlier.Most - earlier.Least);
        var now = (isSteady ? new Attractor([(last, PointKind.Steady)]) { Repeats = true } : Distinct(range)) with
        {
            Resolution = resolution,
        };
        var moved = Math.Max(Math.Abs(least - earlier.Least), Math.Abs(most - earlier.Most));

        // The first spell holds the start, so it is the second and the third that must agree.
        IsDone = ++spells > 2 && (isSteady || (now.Repeats && now.Shift(Found!) <= Same * range));
        Found = now with { IsTransient = !isSteady && (now.Points.Count == 1 || moved > Moving * range) };
        (earlier, least, most) = ((least, most), double.PositiveInfinity, double.NegativeInfinity);
        turns.Clear();
    }

    [MethodImpl(Simd.Inline)]
    private void Follow(float y)
    {
        if (direction == 0)
        {
            direction = float.IsNaN(last) ? 0 : Math.Sign(y - last);
            peak = (last, y, float.NaN);
            return;
        }

        if (direction * (y - peak.At) > 0)
        {
            peak = (last, y, float.NaN);
            return;
        }

        peak.After = float.IsNaN(peak.After) ? y : peak.After;
        if (direction * (peak.At - y) > Jitter / 2 * Math.Abs(y))
        {
            // The vertex of the parabola through three samples.
            var slope = ((double)peak.After - peak.Before) / 2;
            var bend = (double)peak.After - (2.0 * peak.At) + peak.Before;
            var vertex = peak.At - (bend == 0 ? 0 : slope * slope / (2 * bend));
            Keep(vertex, direction > 0 ? PointKind.Maximum : PointKind.Minimum);
            (direction, peak) = (-direction, (last, y, float.NaN));
        }
    }

    private void Keep(double value, PointKind kind)
    {
        if (turns.Count == MostKept)
        {
            turns.Dequeue();
        }

        turns.Enqueue((value, kind));
    }

    private Attractor Distinct(double range)
    {
        var points = new List<(double Value, PointKind Kind)>();
        foreach (var turn in turns.Order())
        {
            var twin = points.FindLastIndex(point => point.Kind == turn.Kind);
            if (twin < 0 || turn.Value - points[twin].Value > Same * range)
            {
                points.Add(turn);
            }
        }

        // Turns that cover little of the range ride on a drift, and are no cycle.
        return points.Count < 2
            ? new Attractor([(last, PointKind.Drifting)])
            : new Attractor(points)
            {
                Repeats = 2 * points.Count <= turns.Count && points[^1].Value - points[0].Value > 0.9 * range,
            };
    }
}
