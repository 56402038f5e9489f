using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>DFA's fixed random signal B(t): one for each output of the network and each element of a state.</summary>
internal sealed class FeedbackSignal(FeedbackSettings given, Setup setup, long seed)
{
    private const int Lanes = LaneArray.Lanes;
    private const int SignalsAtOnce = 100;

    // The paper's band, 1 to 15 kHz, relative to its loop's corner frequency.
    private const double LowShare = 0.1;
    private const double HighShare = 1.5;

    // A system with no relaxation of its own gets a corner of this many cycles in a run.
    private const double CyclesPerRun = 10;

    // A signal that hardly changes within a delay would push every row of the mask the same way.
    private const double FewestCyclesPerDelay = 5;

    private readonly FeedbackSettings settings = Resolve(given, setup);
    private readonly double step = setup.Grid.Step;

    private double Low => settings.Low!.Value;

    private double High => settings.High!.Value;

    /// <summary>Fills in the kind, and the band from the system's own time scale.</summary>
    public static FeedbackSettings Resolve(FeedbackSettings given, Setup setup)
    {
        var decay = setup.System.IsMap ? 0 : LinearPart.FastestDecay(setup.System);
        var corner = decay > 0 ? decay / Math.Tau : CyclesPerRun / (setup.Grid.EndSteps * setup.Grid.Step);
        var delay = setup.System.Delayed.Select(past => past.Delay).DefaultIfEmpty(double.PositiveInfinity).Max();
        corner = Math.Max(corner, FewestCyclesPerDelay / delay);

        // Left to itself, the band stays under half the rate of the steps.
        corner = Math.Min(corner, 0.5 / setup.Grid.Step / HighShare);
        var high = given.High ?? Math.Max(Rounding.ToTwoDigits(HighShare * corner), given.Low ?? 0);
        return given with
        {
            Kind = given.Kind ?? (setup.System.IsMap ? FeedbackKind.Normal : FeedbackKind.Sines),
            Low = given.Low ?? Math.Min(Rounding.ToTwoDigits(LowShare * corner), high),
            High = high,
            Readout = given.Readout ?? false,
        };
    }

    /// <summary>B at the instants of a feedback channel: [instant][element] × outputs.</summary>
    public float[] Over(Channel channel, int outputs, VectorWidth width)
    {
        var signals = channel.Shape.Size * outputs;
        var values = new float[MemoryLimit.RequireArray(
            (double)channel.Rows * signals, sizeof(float), "The feedback signal", "Use fewer steps or states.")];
        var random = RandomStream.For(seed, $"feedback {channel.Name}");
        if (settings.Kind == FeedbackKind.Sines)
        {
            for (var first = 0; first < signals; first += SignalsAtOnce)
            {
                SumSines(random, first, Math.Min(SignalsAtOnce, signals - first), channel, values, width);
            }

            return values;
        }

        var frequency = settings.Period is { } period ? 1 / period : (Low + High) / 2;
        for (var i = 0; i < values.Length; i++)
        {
            var time = (channel.First + (i / signals)) * step;
            values[i] = (float)(settings.Kind switch
            {
                FeedbackKind.Uniform => random.Uniform(i),
                FeedbackKind.Normal => random.Normal(i),
                FeedbackKind.Binary => random.Uniform(i) < 0.5 ? -1 : 1,
                _ => Math.Sqrt(2) * Math.Sin(Math.Tau * ((frequency * time) + ((double)(i % outputs) / outputs))),
            });
        }

        return values;
    }

    // The sines and cosines of all terms at 16 instants move on by 16 steps.
    [MethodImpl(Simd.Hot)]
    private static void Rotate(Span<float> basis, (double Sin, double Cos)[] turns)
    {
        var vectors = MemoryMarshal.Cast<float, Vector<float>>(basis);
        var perRow = Lanes / Vector<float>.Count;
        for (var term = 0; term < turns.Length; term++)
        {
            var (s, c) = ((float)turns[term].Sin, (float)turns[term].Cos);
            for (var i = 2 * term * perRow; i < ((2 * term) + 1) * perRow; i++)
            {
                var (sin, cos) = (vectors[i], vectors[i + perRow]);
                (vectors[i], vectors[i + perRow]) = ((c * sin) + (s * cos), (c * cos) - (s * sin));
            }
        }
    }

    // Σ A sin(ωt + 2πφ) = Σ (A cos 2πφ) sin ωt + (A sin 2πφ) cos ωt: a matrix product, with instants for lanes.
    [MethodImpl(Simd.Hot)]
    private void SumSines(RandomStream random, int first, int count, Channel channel, float[] values, VectorWidth width)
    {
        const int exactEvery = 1024 * Lanes;
        var (terms, signals) = (settings.Terms, values.Length / channel.Rows);
        var weights = new float[count * 2 * terms];
        var unitVariance = Math.Sqrt(6.0 / terms);
        for (var i = 0; i < count * terms; i++)
        {
            var draw = 2 * (((long)first * terms) + i);
            var amplitude = (float)(unitVariance * random.Uniform(draw));
            var (sin, cos) = MathF.SinCos((float)(Math.Tau * random.Uniform(draw + 1)));
            (weights[2 * i], weights[(2 * i) + 1]) = (amplitude * cos, amplitude * sin);
        }

        var turns = new (double, double)[terms];
        var basis = new float[2 * terms * Lanes];
        var sums = new float[count * Lanes];
        for (var row = 0; row < channel.Rows; row += Lanes)
        {
            if (row % exactEvery == 0)
            {
                SetBasis(basis, turns, channel.First + row);
            }

            LaneMatrix.Multiply(width, weights, 2 * terms, basis, sums, add: false);
            for (var i = 0; i < Math.Min(Lanes, channel.Rows - row) * count; i++)
            {
                values[((row + (i / count)) * signals) + first + (i % count)] = sums[(i % count * Lanes) + (i / count)];
            }

            Rotate(basis, turns);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void SetBasis(Span<float> basis, (double, double)[] turns, int firstStep)
    {
        for (var term = 0; term < turns.Length; term++)
        {
            var angle = Math.Tau * step * (Low + ((High - Low) * (term + 1) / settings.Terms));
            turns[term] = Math.SinCos(angle * Lanes);
            for (var lane = 0; lane < Lanes; lane++)
            {
                var (sin, cos) = Math.SinCos(angle * (firstStep + lane));
                (basis[(2 * term * Lanes) + lane], basis[(((2 * term) + 1) * Lanes) + lane]) = ((float)sin, (float)cos);
            }
        }
    }
}
