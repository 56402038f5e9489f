namespace Phynn.Simulation.Probing;

/// <summary>
/// Finds the amplitude a of a stimulus at which a tenth of the response y is no longer linear in it. A quadratic term
/// shows as twice y(a) − 2·y(a/2), which needs no knowledge of how small an amplitude is safely linear.
/// </summary>
internal sealed class Onset
{
    private const double Share = 0.1;

    // The search covers this factor to each side of its guess.
    private const double Span = 1e36;
    private const double LongestStride = 1e4;

    // A response that is too small to tell from rounding, or is absent.
    private const double Silent = 0;

    // The least that a response counts as bent.
    private const double Straight = 1e-16;

    private readonly Func<double, Played> run;
    private readonly Played idle;

    // The instants that count.
    private int first;
    private int end;

    /// <param name="run">Runs the system at an amplitude.</param>
    /// <param name="rows">How many of the last instants are read out.</param>
    public Onset(Func<double, Played> run, int rows)
    {
        (this.run, idle) = (run, run(0));
        (first, end) = (Math.Max(0, idle.Rows - rows), idle.Rows);
    }

    /// <summary>Whether any run was not finite, as when the step is unstable.</summary>
    public bool MetFault { get; private set; }

    /// <summary>Null if the response is linear at any amplitude, or if there is none.</summary>
    public double? From(double guess)
    {
        if (!idle.IsFinite)
        {
            MetFault = true;
            return null;
        }

        // Where a response grows exponentially, as in chaos, any amplitude ends up bent. Then only its start counts.
        var amplitude = Find(guess);
        if (amplitude is { } bent && Horizon(run(100 * bent)) is { } horizon)
        {
            (first, end) = (0, horizon);
            amplitude = Find(guess) ?? bent;
        }

        // Examples will reach further than one probe does, so keep clear of the edge of the equations' domain.
        for (var i = 0; i < 8 && amplitude / Math.Pow(2, i / 2.0) is { } safe; i++)
        {
            if (Finite(run(2 * safe)) && Finite(run(-2 * safe)))
            {
                return safe;
            }
        }

        return amplitude;
    }

    // It would reach the share at this factor if it grew as the square of the amplitude.
    private static double Stride(double bend) =>
        bend > Share ? 1.3 * bend / Share : Math.Min(LongestStride, 1.3 * Math.Sqrt(Share / bend));

    // Whether it has moved by so little that its changes are mostly rounding.
    private static bool IsRounded(Course moved, Course still)
    {
        var (change, size) = (0.0, 0.0);
        for (var i = 0; i < moved.Values.Length; i++)
        {
            change = Math.Max(change, Math.Abs(moved.Values[i] - still.Values[i]));
            size = Math.Max(size, Math.Abs(still.Values[i]));
        }

        return change > 0 && change < 3e-13 * size;
    }

    private bool Finite(Played outcome)
    {
        MetFault |= outcome.FiniteRows < end;
        return outcome.FiniteRows >= end;
    }

    // An intensity at rest in the dark has no linear part. It turns nonlinear when it ceases to be quadratic.
    private double? Find(double guess)
    {
        var found = Search(guess, 2);
        return found is { IsSmooth: false } && Search(guess, 4) is var quadratic && quadratic?.IsSmooth != false
            ? quadratic?.Amplitude
            : found?.Amplitude;
    }

    // The instants until the response has grown about a hundredfold, if it grows exponentially.
    private int? Horizon(Played played) => played.Outputs[0].Parting(idle.Outputs[0], played.FiniteRows)?[3] + 1;

    // Growth is what doubling the amplitude multiplies a response by, if that is not bent.
    private Found? Search(double guess, double growth)
    {
        Point At(double amplitude) => new(amplitude, Bend(amplitude, growth));

        // A term that saturates beside a linear one is slight at large amplitudes too, so look to both sides.
        var guessed = At(guess);
        var (high, low) = (guessed, guessed);
        while (high.Bend <= Share && high.Amplitude < guess * Span)
        {
            (low, high) = (high, At(high.Amplitude * Stride(high.Bend)));
        }

        if (high.Bend <= Share)
        {
            high = guessed;
            while (high.Bend is > Silent and <= Share && high.Amplitude > guess / Span)
            {
                high = At(high.Amplitude / Math.Min(LongestStride, 1.3 * Share / high.Bend));
            }

            low = high;
        }

        if (high.Bend <= Share)
        {
            return null;
        }

        for (var stride = 4.0; low.Bend > Share; stride = Math.Min(stride * stride, LongestStride))
        {
            if (low.Amplitude < guess / Span)
            {
                return new Found(null, IsSmooth: false);
            }

            var factor = low.Bend < 5 * Share ? Math.Max(stride / 4, Stride(low.Bend)) : stride;
            (high, low) = (low, At(low.Amplitude / factor));
        }

        return Narrow(low, high, At);
    }

    // By secants of the logarithms, which are nearly straight.
    private static Found Narrow(Point low, Point high, Func<double, Point> at)
    {
        while (true)
        {
            var isSmooth = low.Bend > 1e3 * Straight && high.Bend < 5 * Share;
            var share = isSmooth ? Math.Log(Share / low.Bend) / Math.Log(high.Bend / low.Bend) : 0.5;
            var ratio = high.Amplitude / low.Amplitude;
            if (ratio < 1.02 || (isSmooth && Math.Min(share, 1 - share) * Math.Log(ratio) < 0.005))
            {
                return new Found(low.Amplitude * Math.Pow(ratio, share), low.Bend > Silent);
            }

            var next = at(low.Amplitude * Math.Pow(ratio, Math.Clamp(share, 0.02, 0.98)));
            (low, high) = next.Bend > Share ? (low, next) : (next, high);
        }
    }

    // The share of the response that is not linear, in the output where that is largest.
    private double Bend(double amplitude, double growth)
    {
        var whole = run(amplitude);
        if (!Finite(whole) || run(amplitude / 2) is var half && !Finite(half))
        {
            return double.PositiveInfinity;
        }

        var bend = Silent;
        for (var output = 0; output < idle.Outputs.Length; output++)
        {
            var (y0, y1, y2) = (idle.Outputs[output].Values, half.Outputs[output].Values, whole.Outputs[output].Values);
            var (response, excess) = (0.0, 0.0);
            for (var i = first * idle.Outputs[output].Size; i < end * idle.Outputs[output].Size; i++)
            {
                var (change, beyond) = (y2[i] - y0[i], y2[i] - y0[i] - (growth * (y1[i] - y0[i])));
                (response, excess) = (response + (change * change), excess + (beyond * beyond));
            }

            var share = double.IsFinite(response) ? 2 * Math.Sqrt(excess / response) : double.PositiveInfinity;
            bend = response > 0 ? Math.Max(bend, Math.Max(share, Straight)) : bend;
        }

        return bend > Share && whole.Signals.Zip(idle.Signals, IsRounded).Contains(true) ? Silent : bend;
    }

    private sealed record Point(double Amplitude, double Bend);

    // It is smooth if the response was seen to be straight below it, rather than silent or never straight.
    private sealed record Found(double? Amplitude, bool IsSmooth);
}
