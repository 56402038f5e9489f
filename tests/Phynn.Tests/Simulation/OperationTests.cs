using Phynn.Equations;
using static Phynn.Tests.Simulation.BothPrecisions;

namespace Phynn.Tests.Simulation;

public class OperationTests
{
    private readonly Graph graph = new();

    [Fact]
    public void Atan2_gives_the_angle_in_every_quadrant_and_zero_at_the_origin()
    {
        var y = Given(graph, "y", 0, 1, 2, 1, 0, -0.0, -1, -3, -1, 0, 1e-20);
        var x = Given(graph, "x", 2, 1, 0, -1, -1, -1, -1, 0, Math.Sqrt(3), 0, 1e-20);
        double[] degrees = [0, 45, 90, 135, 180, 180, -135, -90, -30, 0, 45];

        Equal([.. degrees.Select(double.DegreesToRadians)], y.Apply(Op.Atan2, x));
    }

    [Fact]
    public void The_slopes_of_atan2_circle_the_origin_and_vanish_there()
    {
        var (y, x) = (Given(graph, "y", 3, -1, 0), Given(graph, "x", 4, -2, 0));

        Equal([4 / 25.0, -2 / 5.0, 0], Slope(y.Apply(Op.Atan2, x), y));
        Equal([-3 / 25.0, 1 / 5.0, 0], Slope(y.Apply(Op.Atan2, x), x));
    }

    [Fact]
    public void Log_is_right_over_the_whole_range_of_float32()
    {
        double[] x = [.. Enumerable.Range(-149, 277).Select(n => (double)MathF.ScaleB(1.3f, n)), float.MaxValue];

        Equal([.. x.Select(value => Math.Log(value))], Given(graph, "x", x).Apply(Op.Log), relative: 3e-7);
    }

    [Fact]
    public void Log_is_infinite_at_both_ends_and_has_no_value_below_zero()
    {
        var x = Given(graph, "x", 0, -0.0, double.PositiveInfinity, 1, -1e-40, -2, double.NegativeInfinity, double.NaN);
        double[] logs =
        [
            double.NegativeInfinity, double.NegativeInfinity, double.PositiveInfinity, 0,
            double.NaN, double.NaN, double.NaN, double.NaN,
        ];

        Assert.All(Results(x.Apply(Op.Log), logs.Length), results => Assert.Equal(logs, results));
    }

    [Fact]
    public void Floor_rounds_down_and_has_no_slope()
    {
        var x = Given(graph, "x", -1.5, -1, -0.25, 0, 0.75, 3e9);

        Equal([-2, -1, -1, 0, 0, 3e9], x.Apply(Op.Floor));
        Assert.True(Slope(x.Apply(Op.Floor), x).Is(0));
    }

    [Theory]
    [InlineData(1, true, new double[] { 5, 1, 2, 3, 4 })]
    [InlineData(-2, true, new double[] { 3, 4, 5, 1, 2 })]
    [InlineData(12, true, new double[] { 4, 5, 1, 2, 3 })]
    [InlineData(-5, true, new double[] { 1, 2, 3, 4, 5 })]
    [InlineData(2, false, new double[] { 0, 0, 1, 2, 3 })]
    [InlineData(-1, false, new double[] { 2, 3, 4, 5, 0 })]
    [InlineData(-5, false, new double[] { 0, 0, 0, 0, 0 })]
    public void A_shift_moves_elements_as_numpy_does_and_its_adjoint_moves_them_back(int k, bool wrap, double[] moved)
    {
        var (x, z) = (Given(graph, "x", 1, 2, 3, 4, 5), Given(graph, "z", 9, 8, 7, 6, 5));

        Equal(moved, graph.Shift(x, k, wrap));
        Equal(moved, Slope(x * graph.Shift(z, -k, wrap), z));
    }

    [Fact]
    public void A_shift_keeps_its_length_when_its_array_folds_to_a_number()
    {
        var (x, a) = (Given(graph, "x", 1, 2, 3, 4), Given(graph, "a", 7));
        Node With(Node number, bool wrap) =>
            graph.Rewrite([graph.Shift(x, 1, wrap)], node => node == x ? number : null)[0];

        Equal([0, 2, 2, 2], With(graph.Constant(2), wrap: false));
        Equal([7, 7, 7, 7], With(a, wrap: true));
        Equal([3], Slope(With(a, wrap: false), a));
        Assert.Equal("shift(a, 1)", Printer.Print(With(a, wrap: false)));
    }
}
