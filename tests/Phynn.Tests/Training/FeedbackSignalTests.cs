using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Simulation;

namespace Phynn.Tests.Training;

public class FeedbackSignalTests
{
    private static readonly Setup Loop = TestSystem.Optoelectronic.Setup();

    [Fact]
    public void The_default_band_is_the_papers_and_follows_the_systems_time_scale()
    {
        var fast =
            TestSystem.Optoelectronic.WithParameters("tau_L = 15.9 ns; tau_H = 1.59 us; tau_D = 0.92 us").Setup();

        var (published, scaled) = (FeedbackSignal.Resolve(new(), Loop), FeedbackSignal.Resolve(new(), fast));

        Assert.Equal([1e3, 15e3, 1e6, 15e6], [published.Low, published.High, scaled.Low, scaled.High]);
    }

    [Fact]
    public void A_slow_linear_part_still_leaves_five_cycles_in_a_delay()
    {
        var band = FeedbackSignal.Resolve(new(), new TestSystem("dr/dt = -r/1000 - r^3 + r(t - 5)").Setup());

        Assert.Equal((0.1, 1.5), (band.Low, band.High));
    }

    [Fact]
    public void The_sum_of_sines_matches_its_formula()
    {
        const int terms = 7;
        var values = Signal(new() { Low = 1e3, High = 15e3, Terms = terms });
        var random = RandomStream.For(0, "feedback r");

        var expected = values.Select((_, i) => Math.Sqrt(6.0 / terms) * Enumerable.Range(0, terms).Sum(m =>
        {
            var (draw, time) = (2 * ((i % 4 * terms) + m), i / 4 * Loop.Grid.Step);
            return random.Uniform(draw) * Math.Sin(
                Math.Tau * ((((14.0 * (m + 1) / terms) + 1) * 1e3 * time) + random.Uniform(draw + 1)));
        }));

        Near.Equal(expected, values, 2e-5);
    }

    [Theory]
    [InlineData("Sines", 0, 1)]
    [InlineData("Uniform", 0.5, 1.0 / 12)]
    [InlineData("Normal", 0, 1)]
    [InlineData("Binary", 0, 1)]
    [InlineData("Periodic", 0, 1)]
    public void Each_kind_has_its_mean_and_variance(string kind, double mean, double variance)
    {
        var values = Signal(new() { Kind = Enum.Parse<FeedbackKind>(kind) });

        Near.Equal(mean, values.Average(), 0.06);
        Near.Equal(variance, values.Average(value => Math.Pow(value - mean, 2)), 0.15 * variance);
    }

    [Fact]
    public void The_periodic_signal_shifts_its_phase_from_output_to_output()
    {
        var values = Signal(new() { Kind = FeedbackKind.Periodic, Period = 85.03e-6 });

        var expected = values.Select(
            (_, i) => Math.Sqrt(2) * Math.Sin(Math.Tau * ((i / 4 * Loop.Grid.Step / 85.03e-6) + (i % 4 / 4.0))));

        Near.Equal(expected, values, 1e-6);
    }

    private static float[] Signal(FeedbackSettings settings) =>
        new FeedbackSignal(settings, Loop, 0).Over(Channels.Of(Loop).Feedback(Loop.System.States[0]), 4, Simd.Widest);
}
