using Phynn.Tests.Runs;

namespace Phynn.Tests.Simulation.Probing;

/// <summary>At an operating point, the times that a file leaves out follow from the device.</summary>
public class WindowTests
{
    [Theory]
    [InlineData("x' = (tanh(u) - x)/3e-7", 3e-7)]
    [InlineData("x' = (tanh(u) - x)/50", 50)]
    [InlineData("x' = 8 + u - x^3", 1.0 / 12)]
    [InlineData("1e-6*y' = u - y; 20*x' = y - x", 20)]
    [InlineData("x'' + x' + 400*x = u", 1.7 / 20)]
    public void The_step_is_about_as_long_as_the_device_remembers(string equations, double memory)
    {
        var grid = Untimed(equations).Setup.Grid;

        Assert.InRange(grid.Step / memory, 0.6, 1.6);
        Assert.Equal((true, 200), (grid.IsConcurrent, grid.EndSteps));
    }

    [Fact]
    public void A_device_that_never_forgets_is_asked_for_its_times() =>
        Assert.Contains("time.input is missing", Assert.Throws<InputException>(Untimed("x' = u").Validate).Message);

    [Fact]
    public void A_laser_that_starts_dark_is_asked_for_a_seed() => Assert.Contains(
        "[states]",
        Assert.Throws<InputException>(Untimed("x' = (n - 1)*x; n' = 2 + u - n - n*x").Validate).Message);

    [Theory]
    [InlineData("x' = -x + 0.3*sin(x(t - 20)) + u", 20)]
    [InlineData("y' = -y + u; x' = -x + tanh(y(t - 20))", 20)]
    [InlineData("z' = -z + u; y' = -y + z(t - 20); x' = -x + tanh(y(t - 15))", 35)]
    public void A_delay_loop_is_read_for_one_round_trip_after_its_input_arrives(string equations, double end)
    {
        var grid = Untimed(equations).Setup.Grid;

        Near.Equal(end, grid.EndSteps * grid.Step, 1e-9);
        Near.Equal(20, grid.ReadoutSteps * grid.Step, 1e-9);
    }

    [Fact]
    public void Without_an_operating_point_the_run_lasts_three_delays()
    {
        var loop = Untimed("x' = -x + 0.3*sin(x(t - 20)) + u").With("system.operating_point", false);

        Assert.Equal(600, loop.Setup.Grid.EndSteps);
    }

    [Fact]
    public void The_chosen_times_are_kept_in_the_run_s_file_and_a_diagram_needs_none()
    {
        var node = Untimed("x' = (tanh(u) - x)/0.07").With("epochs", 1).With("training.checks", false);

        var kept = node.Train(SmallRun.Data, SmallRun.Options with { Listener = new Heard() }).Model.Experiment;
        var diagram = node.Vary(new BifurcationOptions("u", "0", "1", 3));

        Assert.Equal(node.Setup.Grid, kept.Setup.Grid);
        Assert.Matches(@"^\d\d?$", kept.Setting("time.input"));
        Near.Equal(Math.Tanh(1), diagram.Extrema[^1].Single(), 1e-4);
    }

    // With one substep, this laser's ringing grows by 8% in each step, so that any drive ends up bent.
    [Fact]
    public void The_natural_drive_does_not_depend_on_how_long_a_slightly_unstable_step_runs()
    {
        var laser = Device.Example("lang-kobayashi");

        Assert.InRange(laser.With("time.end", "2*tau").NaturalDrive() / laser.NaturalDrive(), 0.5, 2);
    }

    private static Experiment Untimed(string equations) => Device.Of(equations, "time.step=auto", "time.input=auto");
}
