using Phynn.Rules;
using Phynn.Simulation;
using Phynn.Tests.Training;

namespace Phynn.Tests.Simulation;

public class DivergenceTests
{
    [Theory]
    [InlineData("v = x - 3\ndx/dt = 2*v/(1 + v^6.5)", @"base of 'v\^6\.5' \(.*\) is negative at t = 0: -2\. .*abs")]
    [InlineData("dx/dt = 2*sqrt(0.52 - t) - x", @"argument of 'sqrt\(0\.52 - t\)' .* negative at t = 0\.5: -0\.03")]
    [InlineData("dx/dt = -x + log(x - 1)*1e-3", @"argument of 'log\(x - 1\)' .* is zero at t = 0\.")]
    [InlineData("dx/dt = -x + 1e-3*x/(x - 1) + 2", @"'1e-3\*x/\(x - 1\)' .* divides by zero at t = 0\.")]
    [InlineData("dx/dt = (x^2 - 1)/(1 - exp(1 - x))", @"'\(x\^2 - 1\)/\(1 - exp\(1 - x\)\)' .* is 0/0 at t = 0\.")]
    [InlineData("dx/dt = 1e-30*(x + 1e20)^2", @"double precision.*'\(x \+ 1e20\)\^2' .* reaches 1e40")]
    [InlineData("dx/dt = x^2", @"device itself blows up.*'x' passes 3\.4e38 at t = 1\.000")]
    public void A_failure_names_its_cause(string equations, string expected)
    {
        var fault = Failure(new TestSystem(equations));

        Assert.Matches(expected, fault.Message);
        Assert.DoesNotContain("learning rate", fault.Message, StringComparison.Ordinal);
        Assert.False(fault.IsUnstableStep);
    }

    [Theory]
    [InlineData("dx/dt = -300*x^3")]
    [InlineData("dx/dt = -300*x^3 + 0.1*xi")]
    [InlineData("dx/dt = 1 - 50*x*sqrt(x)")]
    public void An_unstable_step_names_substeps_that_hold(string equations)
    {
        var system = new TestSystem(equations) { Time = "step = 0.1; end = 2" };

        var fault = Failure(system);

        Assert.True(fault.InTraining(1, 0).IsUnstableStep);
        Assert.Contains($"time.substeps to {fault.StableSubsteps}", fault.Message, StringComparison.Ordinal);
        var held = Response.Of(system.Setup() with { Substeps = fault.StableSubsteps!.Value }, [1]);
        Assert.InRange(held.State("x", 20)[0], -0.2, 0.2);
    }

    [Fact]
    public void A_map_that_recovers_from_NaN_is_still_refused()
    {
        var setup = new TestSystem("x[n+1] = ((n - 2)^2 - 1)^1.5") { Time = "end = 6" }.Setup();

        var fault = Assert.Throws<DivergedException>(() => Response.Of(setup, [1]));

        Assert.Matches(@"^The state 'x' became NaN .* base of .* is negative", fault.Message);
    }

    [Fact]
    public void The_replay_has_the_same_noise()
    {
        // Without its noise, x would stay at 1.
        var fault = Failure(new TestSystem("dx/dt = 30*xi + 1e-9*sqrt(x)"));

        Assert.Matches(@"argument of 'sqrt\(x\)' .* is negative", fault.Message);
    }

    [Fact]
    public void An_output_that_leaves_its_domain_is_named()
    {
        // x = 1 − t
        var fault = Failure(new TestSystem("dx/dt = -1") { Output = "3*sqrt(x + 0.05)" });

        Assert.Matches(@"^The output .* at t = 1\.1\. .*'sqrt\(x \+ 0\.05\)' .* at t = 1\.1: -0\.05", fault.Message);
    }

    [Theory]
    [InlineData("sqrt(1 - u^2)", true)]
    [InlineData("sqrt(u - 1)", false)]
    public void Learning_rates_are_blamed_only_where_training_moved_the_values(string gain, bool blamed)
    {
        var system = new TestSystem($"dr/dt = -r + {gain}*r(t - 1) + u") { Controls = "u = 0", Time = "step = 0.2" };

        var fault = TrainingFailure(system, Method.Dfa);

        Assert.Contains($"'{gain}'", fault.Message, StringComparison.Ordinal);
        Assert.Equal(blamed, fault.Message.Contains("learning rates", StringComparison.Ordinal));
    }

    [Fact]
    public void An_adjoint_through_chaos_blames_the_chaos()
    {
        // Each step multiplies the costate by about 10.
        var system = new TestSystem("r[n+1] = sin(20*r[n] + u)") { Controls = "u = 0.1", Time = "end = 100" };

        var fault = TrainingFailure(system, Method.Adjoint);

        Assert.Matches("^Epoch 1, .*: The adjoint found a gradient .* chaotic", fault.Message);
        Assert.DoesNotContain("learning rate", fault.Message, StringComparison.Ordinal);
    }

    private static DivergedException Failure(TestSystem system)
    {
        var setup = (system with { Time = "step = 0.1; end = 2; readout = 2" }).Setup();
        return Assert.Throws<DivergedException>(() => Response.Of(setup, [1]));
    }

    private static DivergedException TrainingFailure(TestSystem system, Method method)
    {
        var job = Jobs.Classes(system.Setup(), method)
            .With(settings => settings with { Epochs = 200, ControlRate = 0.05 });
        return Assert.Throws<DivergedException>(() => job.Train());
    }
}
