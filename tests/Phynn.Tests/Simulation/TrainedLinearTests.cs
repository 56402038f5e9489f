using Phynn.Simulation;

namespace Phynn.Tests.Simulation;

public class TrainedLinearTests
{
    [Theory]
    [InlineData(1e-4f)]
    [InlineData(0.3f)]
    [InlineData(1e4f)]
    public void A_trained_decay_is_exact_however_far_it_moves_from_its_start(float tau)
    {
        var setup = new TestSystem("dr/dt = (0.5 - r)/tau") { Parameters = "tau = 1 | train" }
            .WithTime("step = 1; end = 5").Setup();

        var r = Response.Of(setup, [2], parameters: new Dictionary<string, float[]> { ["tau"] = [tau] }).State("r", 0);

        Near.Equal(Enumerable.Range(0, 6).Select(t => 0.5 + (1.5 * Math.Exp(-t / (double)tau))), r, 1e-6);
    }

    [Fact]
    public void Trained_rotations_are_exact_element_by_element()
    {
        double[] speeds = [0.5, 3, 20];
        var setup = new TestSystem("dx/dt = w*y - g*x\ndy/dt = -w*x - g*y")
        {
            Input = "x(0)",
            Output = "x",
            Parameters = "w = 0 | values = 0.5 3 20 | train; g = 0.25 | train",
            Time = "step = 1; end = 5",
        }.Setup();

        var x = Response.Of(setup, [1, 1, 1]).State("x", 0);

        Near.Equal(
            Enumerable.Range(0, 6).SelectMany(t => speeds.Select(w => Math.Exp(-0.25 * t) * Math.Cos(w * t))), x, 1e-6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_stiff_noisy_loop_has_one_trace_whether_its_time_constant_is_trained_or_not(int refine)
    {
        float[] Trace(string train)
        {
            var setup = TestSystem.Optoelectronic.WithParameters($"beta = 1; sigma = 0.1; tau_L = 2 us{train}").Setup();
            return Response.Of(setup, [.. Enumerable.Repeat(0.1f, 196)], refine: refine).State("r", 0);
        }

        Near.Equal(Trace("").Select(value => (double)value), Trace(" | train"), 3e-6);
    }

    [Fact]
    public void A_setup_of_format_1_keeps_the_midpoint_rule_for_a_trained_decay()
    {
        var setup = new TestSystem("dr/dt = -g*r") { Parameters = "g = 1 | train", Time = "step = 1; end = 2" }.Setup();

        var r = Response.Of(setup with { StepsTrainedTermsExplicitly = true }, [1]).State("r", 0);

        // 1 − g·dt + (g·dt)²/2 for each step.
        Assert.Equal([1, 0.5f, 0.25f], r);
    }

    [Fact]
    public void The_gradient_for_a_stiff_time_constant_matches_finite_differences()
    {
        var setup = TestSystem.Optoelectronic.WithParameters("beta = 1; tau_L = 1 us | train").Setup();

        var check = GradientCheck.Of(setup, seed: 0).Single(check => check.Name == "tau_L");

        Assert.InRange(check.RelativeError, double.Epsilon, 1e-3);
    }

    [Theory]
    [InlineData("dr/dt = -r/p", true)]
    [InlineData("dr/dt = -r + p*s\nds/dt = -s", true)]
    [InlineData("dr/dt = -r + p*sin(r) + p*r(t - 1) + p", false)]
    [InlineData("r[n+1] = p*r", false)]
    public void Only_a_coefficient_of_a_present_state_in_a_differential_equation_is_a_trained_linear_term(
        string equations, bool expected) =>
        Assert.Equal(expected, With(equations, "p = 2").HasTrainedLinearTerms);

    [Theory]
    [InlineData(20, true)]
    [InlineData(80, false)]
    public void A_trained_chain_is_stepped_exactly_or_else_a_notice_says_so(int states, bool exact)
    {
        var links = Enumerable.Range(1, states - 1).Select(i => $"dr{i}/dt = (r{i - 1} - r{i})/p");
        var chain = new TestSystem($"dr0/dt = -r0/p\n{string.Join('\n', links)}") { Input = "r0", Output = "r1" };
        var notices = new List<string>();

        var setup = chain.WithParameters("p = 1 | train").WithTime("step = 1; end = 2").Setup(notices: notices);

        Assert.Equal(exact, setup.HasTrainedLinearTerms);
        Assert.Equal(!exact, notices.Exists(notice => notice.Contains("exact step", StringComparison.Ordinal)));
    }

    [Fact]
    public void The_fastest_decay_counts_a_trained_one_at_its_start() =>
        Near.Equal(9, LinearPart.FastestDecay(With("dr/dt = -r - r/p", "p = 0 | values = 1 0.125").System), 1e-12);

    [Theory]
    [InlineData("dr/dt = (1 - r)/p", "p = 2", 0.002, double.PositiveInfinity)]
    [InlineData("dr/dt = (1 - r)/p", "p = 2 | min = 0", 0.002, double.PositiveInfinity)]
    [InlineData("dr/dt = (1 - r)/p", "p = 2 | min = 1e-5", 1e-5, double.PositiveInfinity)]
    [InlineData("dr/dt = -r - p*r", "p = 2 | max = 3", 0.002, 3)]
    [InlineData("dr/dt = -r - p*r", "p = 2 | min = -1", -1, double.PositiveInfinity)]
    [InlineData("dr/dt = p*r", "p = -2", double.NegativeInfinity, -0.002)]
    [InlineData("dr/dt = -r - p*r", "p = 0", double.NegativeInfinity, double.PositiveInfinity)]
    [InlineData("dr/dt = -r + p*r", "p = 0.5", double.NegativeInfinity, double.PositiveInfinity)]
    [InlineData("dr/dt = -exp(p)*r", "p = 1", double.NegativeInfinity, double.PositiveInfinity)]
    [InlineData("dr/dt = -p*s\nds/dt = r", "p = 1", double.NegativeInfinity, double.PositiveInfinity)]
    public void Training_keeps_time_constants_and_decay_rates_from_zero_and_leaves_gains_free(
        string equations, string parameter, double min, double max)
    {
        var setup = With(equations, parameter);

        var bounded = setup.InTraining(setup.System.Parameters[0]);

        Assert.Equal((min, max), (bounded.Min, bounded.Max));
    }

    private static Setup With(string equations, string parameter) => new TestSystem(equations)
    {
        Input = "r",
        Output = "r",
        Parameters = $"{parameter} | train",
        Time = "step = 1; end = 2",
    }.Setup();
}
