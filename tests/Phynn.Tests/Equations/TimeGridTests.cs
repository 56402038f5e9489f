using Phynn.Equations;

namespace Phynn.Tests.Equations;

public class TimeGridTests
{
    private static readonly TestSystem Loop = new("dr/dt = -r + k*r(t - tau)") { Parameters = "k = 2; tau = 17.03" };

    [Fact]
    public void The_published_loop_has_whole_numbers_of_steps()
    {
        var notices = new List<string>();

        var setup = TestSystem.Optoelectronic.Setup(notices: notices);

        Near.Equal(0.92e-3 / 196, setup.Grid.Step, 1e-18);
        Assert.Equal(new TimeGrid(setup.Grid.Step, 196, 588, 196), setup.Grid);
        Assert.Equal(InputKind.History, Assert.Single(setup.System.Inputs).Kind);
        Assert.Empty(notices);
    }

    [Fact]
    public void A_window_goes_to_the_nearest_step_with_a_notice_but_a_delay_is_never_rounded()
    {
        var notices = new List<string>();

        var setup = Loop.WithTime("step = 0.1; input = 10.03; end = 50.06").Setup(notices: notices);

        Assert.Equal((100, 501), (setup.Grid.InputSteps, setup.Grid.EndSteps));
        Assert.Equal(17.03, Assert.Single(setup.System.Delayed).Delay);
        Assert.Equal(2, notices.Count);
        Assert.Equal("time.input: time.input is 100.3 steps; using 100, which is 10.", notices[0]);
    }

    [Theory]
    [InlineData("", 200, 600, 200)]
    [InlineData("step = 0.1", 171, 511, 171)]
    [InlineData("step = 0.1; end = 5", 171, 50, 50)]
    [InlineData("readout = final", 200, 600, 1)]
    public void Times_that_are_left_out_follow_from_the_delay(string time, int input, int end, int readout)
    {
        var grid = Loop.WithTime(time).Setup().Grid;

        Assert.Equal((input, end, readout), (grid.InputSteps, grid.EndSteps, grid.ReadoutSteps));
    }

    [Theory]
    [InlineData("r", "end = 4", 0, 1)]
    [InlineData("u", "end = 4; input = 1", 50, 200)]
    public void Without_a_delay_the_readout_follows_from_the_input(string input, string time, int steps, int readout)
    {
        var grid = new TestSystem("dr/dt = u - r") { Input = input, Controls = "u", Time = time }.Setup().Grid;

        Assert.Equal(new TimeGrid(0.02, steps, 200, readout), grid);
    }

    [Fact]
    public void A_gain_of_zero_does_not_change_the_grid() =>
        Assert.Equal(Loop.Setup().Grid, Loop.WithParameters("k = 0").Setup().Grid);

    [Fact]
    public void Settling_and_holding_are_counted_in_steps()
    {
        var grid = Loop.WithTime("step = 0.1; settle = 3; hold = 0.4").Setup().Grid;

        Assert.Equal((30, 4), (grid.SettleSteps, grid.HoldSteps));
    }

    [Theory]
    [InlineData("step = 1 ms", "time.step: the step, 1 ms, is longer than the delay of 'r', 920 us. Shorten")]
    [InlineData("step = 0.01", "time.step: the units do not match: '0.01' is a plain number, but must be a time.")]
    [InlineData("step = 0", "time.step: time.step is 0 s. Give a time above zero.")]
    [InlineData("end = -tau_D", "time.end: time.end is -920 us.")]
    [InlineData("end = 1 ns", "time.end: time.end, 1 ns, is shorter than the step")]
    [InlineData("end = 3*tau_d", "time.end: unknown name 'tau_d'. Did you mean 'tau_D'?")]
    [InlineData("readout = 4*tau_D", "time.readout: the readout, 3.68 ms, is longer than the run, 2.76 ms.")]
    [InlineData("step = 1 fs", "time.step: the delay of 'r', 920 us, is more than the limit of 10000000 steps")]
    [InlineData("end = 1e30 s", "time.end: time.end takes 2.13043e35 steps of 4.69388 us, past the limit")]
    public void A_bad_time_is_refused(string time, string message) =>
        Assert.StartsWith(
            message,
            Evaluate.Refusal(TestSystem.Optoelectronic.WithTime(time)),
            StringComparison.Ordinal);

    [Theory]
    [InlineData("dr/dt = -r", "", "time: time.end is missing")]
    [InlineData("dr/dt = -r", "end = 1; settle = 1", "time.settle: the input is the initial value of 'r'")]
    [InlineData("dr/dt = -r", "end = 1 ms", "time.end: the units do not match")]
    [InlineData("r[n+1] = -r", "end = 4; step = 0.5", "time.step: a map always steps by 1.")]
    public void A_time_that_does_not_suit_the_system_is_refused(string equations, string time, string message) =>
        Assert.StartsWith(
            message,
            Evaluate.Refusal(new TestSystem(equations) { Time = time }),
            StringComparison.Ordinal);
}
