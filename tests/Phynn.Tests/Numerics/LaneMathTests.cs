using MathNet.Numerics.Distributions;
using Phynn.Numerics;
using static Phynn.Tests.Numerics.Operands;

namespace Phynn.Tests.Numerics;

public class LaneMathTests
{
    private const int Lanes = LaneArray.Lanes;

    [Fact]
    public void Normal_values_follow_the_normal_distribution_and_are_uncorrelated()
    {
        const int Count = 50_001;
        foreach (var width in Widths)
        {
            var values = new float[Count];
            LaneMath.FillNormal(width, RandomStream.For(1, "test"), values);

            // Kolmogorov's distance passes 1.95/√n once in a thousand draws.
            var distance = values.Order().Select((x, i) => Math.Abs(Normal.CDF(0, 1, x) - ((i + 0.5) / Count))).Max();
            Near.Equal(0, distance, 1.95 / Math.Sqrt(Count));
            foreach (var lag in new[] { 1, 2, 16, 32, 256 })
            {
                Near.Equal(0, Sum(Count - lag, i => values[i] * values[i + lag]) / Count, 4 / Math.Sqrt(Count));
            }
        }
    }

    [Fact]
    public void A_normal_value_depends_on_its_place_and_not_on_the_length_or_width()
    {
        var random = RandomStream.For(2, "test");
        var all = new float[600];
        LaneMath.FillNormal(Simd.Widest, random, all);
        foreach (var width in Widths)
        {
            var some = new float[299];
            LaneMath.FillNormal(width, random, some);
            Near.Equal(all.Take(299).Select(x => (double)x), some, 1e-5);
        }
    }

    [Theory]
    [InlineData(3)]
    [InlineData(300)]
    public void Softmax_matches_its_formula_even_where_the_exponential_overflows_float32(float size)
    {
        float[] scores = [.. Values(7 * Lanes, 1).Select(x => size * x)];
        var expected = Table(
            7, Lanes, (i, l) => Math.Exp(scores[(i * Lanes) + l]) / Sum(7, j => Math.Exp(scores[(j * Lanes) + l])));
        foreach (var width in Widths)
        {
            float[] block = [.. scores];
            LaneMath.Softmax(width, block);
            Near.Equal(expected, block, 1e-6);
            Assert.DoesNotContain(block, float.IsSubnormal);
        }
    }

    [Fact]
    public void Adding_reaches_the_values_past_the_last_whole_vector()
    {
        var (x, start) = (Values(39, 1), Values(39, 2));
        foreach (var width in Widths)
        {
            float[] sum = [.. start];
            LaneMath.Add(width, x, sum);
            Assert.Equal(x.Zip(start, (a, b) => a + b), sum);
        }
    }

    [Theory]
    [InlineData(float.NaN)]
    [InlineData(float.PositiveInfinity)]
    [InlineData(float.NegativeInfinity)]
    public void A_value_that_is_not_finite_is_found_in_any_place(float bad)
    {
        foreach (var width in Widths)
        {
            var values = Enumerable.Repeat(float.MaxValue, 159).ToArray();
            Assert.True(LaneMath.AllFinite(width, values));
            for (var place = 0; place < values.Length; place++)
            {
                values[place] = bad;
                Assert.False(LaneMath.AllFinite(width, values));
                values[place] = 1;
            }
        }
    }

    [Fact]
    public void A_width_that_does_not_exist_is_refused_with_those_that_do()
    {
        Assert.Equal(VectorWidth.Bits256, Simd.ParseWidth("256"));
        Assert.Contains("128, 256 or 512", Assert.Throws<InputException>(() => Simd.ParseWidth("64")).Message);
    }
}
