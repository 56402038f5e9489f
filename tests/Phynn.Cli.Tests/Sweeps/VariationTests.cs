using System.Globalization;
using CsCheck;
using Phynn.Studies.Sweeps;

namespace Phynn.Cli.Tests.Sweeps;

public class VariationTests
{
    [Theory]
    [InlineData("beta=1,2.5, 3", "1|2.5|3")]
    [InlineData("beta=lin:1:3:5", "1|1.5|2|2.5|3")]
    [InlineData("beta=lin:-0.3:0.6:4", "-0.3|0|0.3|0.6")]
    [InlineData("rate=log:1e-4:1e-2:3", "0.0001|0.001|0.01")]
    [InlineData("rate=log:-1:-100:3", "-1|-10|-100")]
    [InlineData("sigma=0,log:0.01:1:3", "0|0.01|0.1|1")]
    [InlineData("tau_L=lin:10us:30 us:3", "10 us|20 us|30 us")]
    [InlineData("gamma=lin:1/ns:2/ns:2", "1/ns|2/ns")]
    [InlineData("end=lin:2*tau_D:4*tau_D:3", "2*tau_D|3*tau_D|4*tau_D")]
    [InlineData("epochs=3..1,5", "3|2|1|5")]
    [InlineData("beta=1,1.0,lin:1:2:2", "1|2")]
    [InlineData("w=[1, 2],[3, 4],max(a, b)", "[1, 2]|[3, 4]|max(a, b)")]
    [InlineData("source=\"a,b.csv\",Ann's.csv,../c.csv,C:\\d.csv", "\"a,b.csv\"|Ann's.csv|../c.csv|C:\\d.csv")]
    public void A_list_holds_values_and_ranges(string text, string expected) =>
        Assert.Equal(expected.Split('|'), Variation.Parse(text, _ => false).Values);

    [Fact]
    public void A_range_of_a_whole_key_is_rounded_without_repeats() =>
        Assert.Equal(["1", "2", "3", "5", "7", "10"], Variation.Parse("terms=log:1:10:7", _ => true).Values);

    [Theory]
    [InlineData("beta", "expected KEY=VALUES")]
    [InlineData("beta=", "expected KEY=VALUES")]
    [InlineData("beta=1,,2", "empty")]
    [InlineData("beta=1:5:9", "how it is spaced")]
    [InlineData("beta=0.1..0.5", "how it is spaced")]
    [InlineData("beta=lin:1:5", "COUNT")]
    [InlineData("beta=lin:1:5:1", "COUNT")]
    [InlineData("beta=lin:1:1e999:3", "not a range")]
    [InlineData("beta=log:-4:2:3", "reaches zero")]
    [InlineData("tau_L=lin:1us:1ms:3", "unit")]
    [InlineData("w=[1,2", "not closed")]
    [InlineData("beta=lin:0:1:2000000000", "more than 10000")]
    [InlineData("beta=0..999999999999", "more than 10000")]
    public void A_bad_list_is_refused_with_its_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Variation.Parse(text, _ => false)).Message);

    [Fact]
    public void A_logarithmic_range_has_its_ends_and_a_constant_ratio() =>
        Gen.Select(Gen.Double[1e-9, 1], Gen.Double[2, 1e9], Gen.Int[2, 30]).Sample(
            (first, last, count) =>
            {
                var text = FormattableString.Invariant($"x=log:{first}:{last}:{count}");
                var values = Variation.Parse(text, _ => false).Values;
                Near.Equal(
                    Enumerable.Range(0, count)
                        .Select(i => Math.Log(first) + (Math.Log(last / first) * i / (count - 1))),
                    values.Select(value => Math.Log(double.Parse(value, CultureInfo.InvariantCulture))),
                    1e-8);
            },
            seed: "0000000000a1",
            threads: 1);

    [Fact]
    public void Any_text_gives_values_or_a_clear_error()
    {
        string[] pieces =
            ["lin:", "log:", ":", ",", "..", ".", "-", "1", "0", "9e307", "us", "[", ")", "\"", "'", " ", "=", "٣"];
        var random = new Random(7);
        for (var i = 0; i < 5000; i++)
        {
            var text = "x=" + string.Concat(random.GetItems(pieces, random.Next(10)));
            var fault =
                Record.Exception(() => Assert.All(Variation.Parse(text, _ => i % 2 == 0).Values, Assert.NotEmpty));
            Assert.True(fault is null or InputException, $"{text}: {fault}");
        }
    }
}
