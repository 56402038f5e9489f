using Phynn.Formats;
using Phynn.Formats.Sources;

namespace Phynn.Tests.Formats;

public sealed class GeneratedSeriesTests : DataTest
{
    private static readonly DataOptions AsStream = new() { IsStream = true };

    // From SciPy's solve_ivp, with DOP853 and tolerances of 1e-13.
    [Fact]
    public void Lorenz_follows_SciPy()
    {
        var rows = GeneratedSeries.Lorenz(501);

        Near.Equal([-9.37857001, -8.35703379, 29.36232534], rows[150..153], 1e-5);
        Near.Equal([-4.90268754, -3.74387292, 24.6908581], rows[1500..], 1e-4);
    }

    // The same, one delay at a time.
    [Fact]
    public void Mackey_Glass_follows_SciPy()
    {
        var x = GeneratedSeries.MackeyGlass(205);

        Near.Equal([0.49197210, 1.03232719, 0.90196124, 0.97328502], new[] { x[17], x[34], x[102], x[204] }, 1e-6);
    }

    [Fact]
    public void The_channel_is_that_of_Jaeger_and_Haas_at_28_dB()
    {
        var data = Dataset.Load("channel", AsStream);
        var (u, d) = (Values(data.Train), Array.ConvertAll(Names(data), int.Parse));
        double Clean(int n)
        {
            // Row n holds d(n − 2).
            double D(int lag) => d[n + 2 - lag];
            var q = (0.08 * D(-2)) - (0.12 * D(-1)) + D(0) + (0.18 * D(1)) - (0.1 * D(2)) + (0.091 * D(3))
                - (0.05 * D(4)) + (0.04 * D(5)) + (0.03 * D(6)) + (0.01 * D(7));
            return q + (0.036 * q * q) - (0.011 * q * q * q);
        }

        int[] rows = [.. Enumerable.Range(5, d.Length - 9)];
        var mean = rows.Average(Clean);
        var ratio = rows.Sum(n => Math.Pow(Clean(n) - mean, 2)) / rows.Sum(n => Math.Pow(u[n] - Clean(n), 2));

        Near.Equal(28, 10 * Math.Log10(ratio), 0.15);
        Assert.Equal(["-3", "-1", "1", "3"], data.Schema.Classes);
        Assert.Equal(100_000, data.Test.Count);
    }

    [Fact]
    public void As_a_stream_Narma10_has_u_for_its_only_input()
    {
        var data = Dataset.Load("narma10", AsStream);
        var (u, y) = (Values(data.Test), data.Test.Targets!);

        Assert.Equal((4000, 2000, 1), (data.Train.Count, data.Test.Count, data.Schema.Features));
        for (var k = 10; k < y.Length; k++)
        {
            var expected = (0.3 * y[k - 1]) + (0.05 * y[k - 1] * y[(k - 10)..k].Sum()) + (1.5 * u[k - 9] * u[k]) + 0.1;
            Near.Equal(expected, y[k], 1e-6);
        }
    }

    [Theory]
    [InlineData("mackey-glass", 1, true)]
    [InlineData("lorenz", 3, true)]
    [InlineData("mackey-glass", 1, false)]
    [InlineData("lorenz", 3, false)]
    public void A_chaotic_series_is_a_forecast_of_every_column(string name, int columns, bool isStream)
    {
        var data = Dataset.Load(name, new DataOptions { IsStream = isStream });

        Assert.Equal(Row(data.Test, 1)[^columns..], data.Test.Targets![..columns]);
        Assert.Equal(data.Test.Targets, ModelInputs.Load(name, data.Schema, new(), true).Examples.Targets);
    }
}
