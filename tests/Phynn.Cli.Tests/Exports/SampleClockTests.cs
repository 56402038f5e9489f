using CsCheck;
using Phynn.Runs.Exports;

namespace Phynn.Cli.Tests.Exports;

public class SampleClockTests
{
    private const string Seed = "0N0XIzNsQ0O2";

    private static readonly Experiment Loop = Experiment.Load().With("time.step", "tau_D/184");

    [Theory]
    [InlineData(1, new[] { 1.0, 2, 4, 8 })]
    [InlineData(2, new[] { 1.0, 1, 2, 2, 4, 4, 8, 8 })]
    [InlineData(0.5, new[] { 1.5, 6 })]
    [InlineData(1.5, new[] { 1, 1.5, 2, 4, 6, 8 })]
    public void A_sample_is_the_mean_over_the_time_it_lasts(double samplesPerStep, double[] expected) =>
        Near.Equal(expected, new SampleClock(1e-6, samplesPerStep).Hold([1, 2, 4, 8], elements: 1, fromStep: -2), 1e-6);

    [Fact]
    public void A_sample_always_starts_at_time_zero() =>
        Near.Equal([-2.5, -1.25, 0, 1.25], new SampleClock(1, 0.8).Times(fromStep: -3, steps: 5), 1e-12);

    [Fact]
    public void Resampling_passes_no_bound_and_gives_a_value_for_each_time() =>
        Gen.Select(Gen.Float[-1, 1].Array[2, 30], Gen.Double[0.05, 9], Gen.Int[0, 30]).Sample(
            (values, ratio, before) =>
            {
                var clock = new SampleClock(1, ratio);
                var from = -Math.Min(before, values.Length);
                var samples = clock.Hold(values, 1, from);
                Assert.Equal(clock.Times(from, values.Length).Length, samples.Length);
                Assert.NotEmpty(samples);
                Assert.All(samples, sample => Assert.InRange(sample, values.Min(), values.Max()));
            },
            seed: Seed,
            iter: 500,
            threads: 1);

    [Fact]
    public void The_moved_readout_gives_the_same_score_for_a_straight_signal() =>
        Gen.Select(Gen.Float[-1, 1].Array[1, 30], Gen.Double[0.05, 9], Gen.Int[0, 30]).Sample(
            (weights, ratio, from) =>
            {
                static double Signal(double t) => 2 - (0.1 * t);
                var clock = new SampleClock(1, ratio);
                var times = clock.Instants(from, weights.Length);
                var moved = clock.Share(weights, 1, from).Zip(times, (w, t) => w * Signal(t));
                Near.Equal(weights.Select((w, k) => w * Signal(from + k + 1)).Sum(), moved.Sum(), 1e-4);
            },
            seed: Seed,
            iter: 500,
            threads: 1);

    [Theory]
    [InlineData("400 kHz")]
    [InlineData("0.4MS/s")]
    [InlineData("400 kSa/s")]
    [InlineData("4e5")]
    [InlineData("368/tau_D")]
    [InlineData("400.001 kHz")]
    public void A_rate_may_be_written_as_instruments_show_it(string rate) =>
        Assert.Equal(2, SampleClock.Parse(rate, Loop).SamplesPerStep);

    [Theory]
    [InlineData("5 us", "not a positive rate")]
    [InlineData("-1 kHz", "not a positive rate")]
    [InlineData("0", "not a positive rate")]
    [InlineData("1 Hz", "from 1 to")]
    [InlineData("90 THz", "from 1 to")]
    [InlineData("fast", "fast")]
    public void A_wrong_rate_is_refused(string rate, string cause)
    {
        var message = Assert.Throws<InputException>(() => SampleClock.Parse(rate, Loop)).Message;
        Assert.StartsWith("--rate", message, StringComparison.Ordinal);
        Assert.Contains(cause, message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("3", new[] { 3 })]
    [InlineData("4, 1-2 ,2", new[] { 4, 1, 2 })]
    [InlineData("ALL", new[] { 1, 2, 3, 4 })]
    public void Examples_are_chosen_by_numbers_and_ranges(string text, int[] expected) =>
        Assert.Equal(expected, ExampleNumbers.Parse(text, available: 4));

    [Fact]
    public void Any_choice_of_examples_is_in_range_or_is_refused() =>
        Gen.String[Gen.Char["0123999,,-- a"], 0, 14].Sample(
            text =>
            {
                int[] numbers = [1];
                var fault = Record.Exception(() => numbers = ExampleNumbers.Parse(text, available: 20));
                Assert.True(fault is null or InputException, fault?.ToString());
                Assert.NotEmpty(numbers);
                Assert.All(numbers, number => Assert.InRange(number, 1, 20));
            },
            seed: Seed,
            iter: 1000,
            threads: 1);
}
