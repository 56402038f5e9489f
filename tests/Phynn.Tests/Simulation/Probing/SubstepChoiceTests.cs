using Phynn.Simulation.Probing;

namespace Phynn.Tests.Simulation.Probing;

public class SubstepChoiceTests
{
    public static TheoryData<string> BuiltIn => [.. Experiment.BuiltInNames];

    [Theory]
    [MemberData(nameof(BuiltIn))]
    public void A_released_experiment_keeps_its_step_and_its_bits(string name)
    {
        var setup = Experiment.Load(name).Setup;

        Assert.True(setup.OperatingPoint || (setup.Substeps == 1 && setup.Scales == Scales.None));
    }

    [Theory]
    [InlineData("x' = 1e6*(tanh(u) - x)", 1)]
    [InlineData("x' = (-1 + 500*i)*x + 500*tanh(u)", 1)]
    [InlineData("x' = u - x - x^3 + 10*xi", 3)]
    public void Fast_linear_terms_and_noise_cost_no_substeps(string equations, int most) =>
        Assert.InRange(Device.Of(equations).Setup.Substeps, 1, most);

    [Fact]
    public void Chaos_does_not_drive_the_choice_to_its_limit()
    {
        var lorenz = Device.Of(
            "x' = 10*(y - x); y' = x*(28 - z) - y + u; z' = x*y - 8/3*z",
            "states.x=1", "time.step=0.05", "time.input=40");

        Assert.InRange(lorenz.Setup.Substeps, 2, 64);
        Assert.InRange(lorenz.NaturalDrive(), 1e-5, 10);
    }

    [Theory]
    [InlineData("0.3", false)]
    [InlineData("1.5", true)]
    public void A_file_that_gives_its_step_keeps_it_unless_that_is_plainly_wrong(string step, bool isWrong)
    {
        var beam = Device.Of(
            "x'' + x'/1.5 + x + x^3 = 10*u", "system.operating_point=false", $"time.step={step}", "time.input=300");

        Assert.Equal(isWrong, beam.Setup.Substeps > 1);
        Assert.Equal(
            isWrong, beam.Notices.Any(notice => notice.Contains("time.substeps = 1", StringComparison.Ordinal)));
    }

    // x' = u − x³ from 0 settles at the cube root of u, at the rate 3x², which is 120 for each step here.
    [Fact]
    public void A_stronger_input_gets_the_substeps_that_it_needs()
    {
        var experiment = Device.Of("x' = u - x^3", "controls.u=1");
        var setup = experiment.Setup;

        var needed = setup.SubstepsFor([[.. Enumerable.Repeat(7999f, setup.MaskRows)]]).Count;

        Assert.InRange(setup.Substeps, 1, 10);
        Assert.InRange(needed, 50, 200);
        Near.Equal(20, experiment.Simulate(new() { Input = 7999 }).States["x"][^1], 1e-3);
    }
}
