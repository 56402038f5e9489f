using CsCheck;
using Phynn.Lab.Benches;
using Phynn.Numerics;

namespace Phynn.Lab.Tests;

public sealed class SignalTests
{
    [Theory]
    [InlineData(0, 1, new double[] { 1, 2, 4 })]
    [InlineData(0, 0.5, new double[] { 1, 1, 2, 2, 4, 4, 8 })]
    [InlineData(0, 0.8, new double[] { 1, 1.75, 3, 5 })]
    [InlineData(-1, 2.5, new double[] { 4, 5.2 })]
    public void A_sample_is_the_mean_of_the_held_waveform_over_its_time(double start, double width, double[] expected)
    {
        var samples = new float[expected.Length];

        Signal.Hold([1, 2, 4], rest: 8, start, width, samples);

        Near.Equal(expected, samples, 1e-6);
    }

    [Fact]
    public void One_bad_value_is_found_wherever_it_lies() =>
        Gen.Select(Gen.Int[1, 70], Gen.Int[0, 69], Gen.OneOf(float.NaN, 1.0001f, float.NegativeInfinity)).Sample(
            (length, place, bad) =>
            {
                var values = Enumerable.Repeat(-1f, length).ToArray();
                Assert.True(Signal.IsWithin(values, 1));
                values[place % length] = bad;
                Assert.False(Signal.IsWithin(values, 1));
            },
            seed: "0N0XIzNsQ0O2",
            iter: 500,
            threads: 1);

    [Fact]
    public void A_pattern_is_found_before_its_stronger_echo_and_not_at_all_in_noise()
    {
        float[] noise =
            [.. Enumerable.Range(0, 1000).Select(i => (float)(0.01 * RandomStream.For(0, "noise").Normal(i)))];
        float[] pattern = [.. Enumerable.Range(0, 100).Select(i => (float)RandomStream.For(0, "pattern").Normal(i))];
        var signal = (float[])noise.Clone();
        for (var i = 0; i < pattern.Length; i++)
        {
            signal[200 + i] -= 0.5f * pattern[i];
            signal[600 + i] += 2 * pattern[i];
        }

        var match = Match.Find(pattern, signal, 0, 999)!;

        Near.Equal(200, match.Position, 0.1);
        Near.Equal(-0.5, match.Scale, 0.01);
        Assert.Null(Match.Find(pattern, noise, 0, 999));
    }

    [Theory]
    [InlineData(1e-9, 1, 1e9)]
    [InlineData(20e-9, 1, 150e6)]
    [InlineData(0.05e-9, 4, 5e9)]
    public void The_clock_gives_each_step_or_held_value_a_whole_number_of_samples(double step, int hold, double rate) =>
        Near.Equal(rate, GeneratorClock.Choose([new(125e6, 12e9)], step, hold, null), 1);

    [Fact]
    public void Steps_that_the_generator_cannot_follow_are_refused() => Assert.Contains(
        "time.hold",
        Assert.Throws<InputException>(() => GeneratorClock.Choose([new(125e6, 12e9)], 0.05e-9, 1, null)).Message);
}
