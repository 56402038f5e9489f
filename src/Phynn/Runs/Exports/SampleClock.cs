using System.Text.RegularExpressions;
using Phynn.Equations;

namespace Phynn.Runs.Exports;

/// <summary>Moves waveforms from the simulation's steps to an instrument's samples. Sample 0 starts at t = 0.</summary>
/// <param name="step">The length of a step.</param>
/// <param name="samplesPerStep">The sample rate times the step.</param>
internal sealed partial class SampleClock(double step, double samplesPerStep = 1)
{
    private const int MostSamples = 100_000_000;

    public double Rate => samplesPerStep / step;

    public double SamplesPerStep => samplesPerStep;

    /// <summary>The clock for a rate such as "2.5 GS/s", "200 kHz", "1e6" or "1000/tau_D".</summary>
    public static SampleClock Parse(string text, Experiment experiment)
    {
        var system = experiment.Setup.System;
        var grid = experiment.Setup.Grid;
        if (system.IsMap)
        {
            throw new InputException("--rate: this system is a map, whose steps have no length. Leave the option out.");
        }

        var source = new SourceText(SamplesPerSecond().Replace(text, "Hz"), new Place("--rate"));
        var rate = new Constants(experiment.SystemText.Parameters).Evaluate(source);
        if (rate.HasUnits && !system.HasUnits)
        {
            throw new InputException(
                "--rate: this system's time has no unit. Give a plain number: the samples in a unit of time.");
        }

        if (rate.TimeDimension is not (0 or -1) || !(rate.Value > 0))
        {
            throw new InputException(
                $"--rate: {Spot.Quote(text)} is not a positive rate. Write it like \"2.5 GS/s\" or \"200 kHz\".");
        }

        var ratio = rate.Value * grid.Step;
        if (ratio * grid.TotalSteps > MostSamples || ratio * grid.EndSteps < 1)
        {
            throw new InputException(
                $"--rate: at {Spot.Quote(text)} an example would have {Units.Format(ratio * grid.EndSteps)} samples "
                + $"after t = 0. Choose a rate that gives from 1 to {MostSamples:N0} in all; "
                + $"one for each step is {Units.Format(1 / grid.Step)}.");
        }

        // A rate that is typed to six digits is meant to fit the steps exactly.
        var whole = Math.Round(ratio);
        return new SampleClock(grid.Step, Math.Abs(ratio - whole) < 5e-6 * ratio ? whole : ratio);
    }

    /// <summary>When each sample of <see cref="Hold"/> starts.</summary>
    public double[] Times(int fromStep, int steps)
    {
        var (first, count) = Cover(fromStep, steps);
        return [.. Enumerable.Range(first, count).Select(TimeOf)];
    }

    /// <summary>
    /// Resamples values that are held over each step: [step][element] to [sample][element]. A sample is the mean over
    /// the time that it lasts, so the area is kept and no bound is passed.
    /// </summary>
    public float[] Hold(ReadOnlySpan<float> values, int elements, int fromStep)
    {
        var steps = values.Length / elements;
        var (first, count) = Cover(fromStep, steps);
        var samples = new float[(long)count * elements];
        var sums = new double[elements];
        for (var j = 0; j < count; j++)
        {
            // In steps from the first.
            var from = Math.Max(0, ((first + j) / samplesPerStep) - fromStep);
            var to = Math.Min(steps, ((first + j + 1) / samplesPerStep) - fromStep);
            Array.Clear(sums);
            for (var k = (int)from; k < to; k++)
            {
                var share = (Math.Min(k + 1, to) - Math.Max(k, from)) / (to - from);
                for (var e = 0; e < elements; e++)
                {
                    sums[e] += share * values[(k * elements) + e];
                }
            }

            for (var e = 0; e < elements; e++)
            {
                samples[(j * elements) + e] = (float)sums[e];
            }
        }

        return samples;
    }

    /// <summary>The instants that the weights from <see cref="Share"/> belong to.</summary>
    public double[] Instants(int fromStep, int steps)
    {
        var (first, count) = Surround(fromStep, steps);
        return [.. Enumerable.Range(first, count).Select(TimeOf)];
    }

    /// <summary>
    /// Moves the weights of a signal's values at the ends of steps, [step][element], to its samples. Each weight is
    /// shared between the two nearest samples, which is the same as interpolating the signal linearly.
    /// </summary>
    public float[] Share(ReadOnlySpan<float> weights, int elements, int fromStep)
    {
        var steps = weights.Length / elements;
        var (first, count) = Surround(fromStep, steps);
        var shared = new float[(long)count * elements];
        for (var k = 0; k < steps; k++)
        {
            var place = ((fromStep + k + 1) * samplesPerStep) - first;
            var later = place - Math.Floor(place);
            for (var e = 0; e < elements; e++)
            {
                var weight = weights[(k * elements) + e];
                shared[((int)place * elements) + e] += (float)((1 - later) * weight);
                shared[((int)Math.Ceiling(place) * elements) + e] += (float)(later * weight);
            }
        }

        return shared;
    }

    [GeneratedRegex(@"Sa?/s\b")]
    private static partial Regex SamplesPerSecond();

    // To twelve digits, so that a table shows 5E-06 rather than 4.9999999999999996E-06.
    private double TimeOf(int sample) => Rounding.ToDigits(sample * step / samplesPerStep, 12);

    // The ends of a waveform go to the nearest sample, and it keeps at least one on each side of t = 0 that it reaches.
    private (int First, int Count) Cover(int fromStep, int steps)
    {
        int Edge(int edge) => Math.Sign(edge) * Math.Max(1, (int)Math.Round(Math.Abs(edge) * samplesPerStep));
        return (Edge(fromStep), Edge(fromStep + steps) - Edge(fromStep));
    }

    private (int First, int Count) Surround(int fromStep, int steps)
    {
        var first = (int)Math.Floor((fromStep + 1) * samplesPerStep);
        return (first, (int)Math.Ceiling((fromStep + steps) * samplesPerStep) - first + 1);
    }
}
