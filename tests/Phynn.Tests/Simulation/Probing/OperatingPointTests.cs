using Phynn.Simulation;

namespace Phynn.Tests.Simulation.Probing;

public class OperatingPointTests
{
    [Theory]
    [InlineData("x' = y - x + u; y' = 1e-6*(2 - y - x^2)", 0, 1)]
    [InlineData("x' = 1e-5*(x - x^3) + u", 0.01, 1)]
    [InlineData("x' = 1e-5*(x - x^3) + u", -0.01, -1)]
    [InlineData("x' = 1e5*(8 + u - x^3)", 0, 2)]
    [InlineData("x'' + 1e-3*x' + x + x^3 = 2 + u", 0.9, 1)]
    [InlineData("x' = y - x^3 + u; y' = x^3 - y", 2, 1)]
    [InlineData("x + x' + integral(x - 3)/500 = u", 0, 3)]
    [InlineData("x' = 2 - x - x(t - 1)^3 + u - 2*(x - 1)", 0, 1)]
    [InlineData("x' = 1 - 2*sin(x) + u + xi", 0, Math.PI / 6)]
    public void A_device_rests_at_the_root_that_it_reaches(string equations, double start, double root)
    {
        var experiment = Device.Of(equations, FormattableString.Invariant($"states.x={start}"), "time.substeps=1");

        Near.Equal(root, experiment.Rest("x"), 1e-8);
        Assert.Empty(experiment.Notices);
    }

    [Fact]
    public void A_map_rests_at_its_fixed_point() => Near.Equal(
        0.6, Device.Of("x[n+1] = 2.5*x[n]*(1 - x[n]) + u[n]", "time.step=1", "states.x=0.2").Rest("x"), 1e-10);

    [Fact]
    public void A_steady_drift_is_not_followed_to_where_rounding_stops_it() => Assert.Contains(
        "drifts", Device.Of("x[n+1] = x + 1 + u[n]", "time.step=1").Notices.Single(), StringComparison.Ordinal);

    [Fact]
    public void An_array_too_large_for_Newtons_method_settles_by_itself() => Assert.All(
        Device.Of("x' = 8 + u - x^3", "states.x.shape=500").Setup.System.States[0].Rest, x => Near.Equal(2, x, 1e-8));

    [Theory]
    [InlineData("x'' + 4*x = 1 + u", "oscillates with a period of 3.14")]
    [InlineData("x' = (1 + 2*i - |x|^2)*x + u", "turns at a constant amplitude, with a period of 3.14")]
    [InlineData("x' = 2 - sin(x) + u", "drifts: 'x'")]
    [InlineData("x' = 10*(y - x); y' = x*(28 - z) - y + u; z' = x*y - 8/3*z", "is irregular")]
    [InlineData("x' = 0.3 - x - 2*tanh(x(t - 5)) + u", "oscillates")]
    [InlineData("x' = (x - 0.1)*(1 - x) + u", "unstable point")]

    // The origin attracts too, but the start lies outside the unstable cycle around it.
    [InlineData("x' = (-1 + i + 1000*|x|^2 - 100000*|x|^4)*x + u", "turns")]
    public void A_device_that_does_not_settle_is_told_what_it_does(string equations, string what)
    {
        var experiment = Device.Of(equations, "states.x=0.1", "time.substeps=1");

        Assert.Contains(what, Assert.Single(experiment.Notices), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("x' = 1 + x^2 + u", "'x' blows up after 1.6")]
    [InlineData("x' = 1 + x/1000 + u", "grow without bound")]
    [InlineData("x' = log(x) + u", "is zero at its starting values")]
    public void A_device_that_fails_while_idle_is_refused_with_the_cause(string equations, string cause) =>
        Assert.Contains(
            cause, Assert.Throws<InputException>(() => Device.Of(equations).Notices).Message, StringComparison.Ordinal);

    [Fact]
    public void Testing_has_its_own_point_and_a_belief_takes_the_devices()
    {
        var experiment = Device.Of(
            "x' = a - x^3 + u", "parameters.a=8", "test.a=27", "model.equations=x' = y - x + u\ny' = 5*x - y^2 + 6");

        Near.Equal(3, experiment.TestSetup!.System.States[0].Rest[0], 1e-9);
        Near.Equal([2, 4], experiment.Belief!.States.Select(state => state.Rest[0]), 1e-9);
    }

    [Fact]
    public void The_point_follows_a_trained_parameter()
    {
        var setup = Device.Of("x' = a - x^3/1e18 + u", "parameters.a.value=8e9", "parameters.a.train=true").Setup;

        var response = Response.Of(
            setup, new float[setup.MaskRows], parameters: new Dictionary<string, float[]> { ["a"] = [1e9f] });

        Assert.All(response.State("x", 0), x => Near.Equal(1e9, x, 1e4));
    }
}
