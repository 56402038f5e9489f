using System.Globalization;
using Phynn.Tests.Training;
using static System.FormattableString;

namespace Phynn.Tests.Simulation.Probing;

public class ScaleTests
{
    private const string Warmed = "x' = 1e-4*tanh(u) - (x - 300)/2 + (x(t - 1) - 300)/4";

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 12)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Units_and_offsets_of_a_state_the_input_or_the_output_leave_the_traces_alone(int seed)
    {
        var random = new Random(seed);
        Unit Draw() => new(Math.Pow(1e9, random.Next(-1, 2)), random.Next(3) * random.Next(2) * 5e4);
        var (x, y, u, output, isHistory) = (Draw(), Draw(), Draw(), Draw(), seed % 3 == 0);
        var (plain, input) = (new Unit(1, 0), isHistory ? x : u);
        var (original, changed) = (Loop(plain, plain, plain, plain, isHistory), Loop(x, y, u, output, isHistory));
        var drive = Jobs.Normals("drive", original.Setup.MaskRows, 0.3);

        var expected = original.Setup.Samples(drive);
        var found = changed.Setup.Samples([.. drive.Select(value => (float)(input.Size * value))]);

        Near.Equal(expected, found.Select(value => (value / output.Size) - output.Offset), 1e-5);
        Near.Equal(1, changed.NaturalDrive() / input.Size / original.NaturalDrive(), 0.01);
    }

    // C·x³ = 1e32 + u with C = 1e-40 holds at x = 1e24, and at 1.1e24 for u = 0.331e32.
    [Fact]
    public void A_coefficient_below_the_range_of_float32_counts_in_full() => Near.Equal(
        1.1e24,
        Device.Of("x' = 1e32 + u - 1e-40*x^3", "time.step=1e-9", "time.input=1e-7")
            .Simulate(new() { Input = 0.331e32 }).States["x"][^1],
        1e19);

    // At rest again, (x − 300)/4 = 1e-4·tanh(1).
    [Fact]
    public void Small_increments_to_300_are_kept_and_printed()
    {
        var table = new StringWriter();

        Device.Of(Warmed, "time.input=100", "time.end=0.1").Simulate(new() { Input = 1, Whole = true }).WriteCsv(table);

        var row =
            table.ToString().Split('\n').Single(line => line.StartsWith("0,", StringComparison.Ordinal)).Split(',');
        Assert.All(
            row[1..], x => Near.Equal(4e-4 * Math.Tanh(1), double.Parse(x, CultureInfo.InvariantCulture) - 300, 1e-8));
    }

    // Each function f of a state near 300 has f(x) − f(300) = f′·(x − 300), to within 1e-6 of that.
    [Theory]
    [InlineData("x^4 - 300^4", 4 * 27e6)]
    [InlineData("1/x - 1/300", -1 / 9e4)]
    [InlineData("sqrt(x/300) - 1", 1 / 600.0)]
    [InlineData("exp(100 - 30000/x) - 1", 1 / 3.0)]
    [InlineData("max(x, 200) - abs(x)/2 - 150", 0.5)]
    public void A_function_of_a_state_keeps_its_small_changes(string function, double slope)
    {
        var setup = Device.Of("x' = 1e-6*tanh(u) - (x - 300)", $"system.output={function}", "time.input=30").Setup;

        var last = setup.Samples([.. Enumerable.Repeat(1f, setup.MaskRows)])[^1];

        Near.Equal(1, last / (slope * 1e-6 * Math.Tanh(1)), 1e-4);
    }

    [Fact]
    public void A_state_that_falls_by_many_decades_keeps_its_relative_precision()
    {
        var experiment = Device.Of("x' = x*(1 + u - x/1e20)", "states.x=1e19", "time.substeps=64");

        // The logistic equation at the rate −3, from 1e20.
        var last = experiment.Simulate(new() { Input = -4 }).States["x"][^1];

        Near.Equal(1, last / (3e20 / ((4 * Math.Exp(30)) - 1)), 1e-2);
    }

    [Fact]
    public void A_detector_works_in_the_users_units()
    {
        var setup = Device.Of(
            "x' = 1e-4*tanh(u) - (x - 300)",
            "detector.bits=2", "detector.low=299.99997", "detector.high=300.00006").Setup;

        var levels = setup.Samples([.. Enumerable.Repeat(3f, setup.MaskRows)]).Select(x => Math.Round(x, 7)).Distinct();

        Near.Equal([300, 300.00003, 300.00006], levels, 1e-9);
    }

    private static Experiment Loop(Unit x, Unit y, Unit u, Unit output, bool isHistory) => Device.Of(
        $"x' = {x.Size:R}*(-{x.Of("x")} + 0.6*sin({x.Of("x(t - 2)")} + {u.Of("u")} + 0.3) - {y.Of("y")}^3);"
        + $"y' = {y.Size:R}*({x.Of("x")} - {y.Of("y")}*sqrt(1 + {x.Of("x")}^2))/3",
        $"system.input={(isHistory ? "x" : "u")}",
        Invariant($"system.output={output.Size:R}*({output.Offset} + {x.Of("x")} + {y.Of("y")}^2)"),
        Invariant($"states.x={x.Zero:R}"),
        Invariant($"states.y={y.Zero:R}"),
        Invariant($"controls.u={u.Zero:R}"),
        "time.input=2",
        "time.end=4");

    // A quantity q is written as Size·(Offset + q).
    private sealed record Unit(double Size, double Offset)
    {
        public double Zero => Size * Offset;

        public string Of(string written) => Invariant($"({written}/{Size:R} - {Offset})");
    }
}
