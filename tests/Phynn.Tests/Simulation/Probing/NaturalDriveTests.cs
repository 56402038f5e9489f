namespace Phynn.Tests.Simulation.Probing;

public class NaturalDriveTests
{
    // With x = u + u² and u normal with rms a, the square has the rms √3·a². That is a tenth of x at a = 0.058.
    [Theory]
    [InlineData(1e-20)]
    [InlineData(1)]
    [InlineData(1e15)]
    public void A_tenth_of_the_response_is_nonlinear_at_the_natural_drive_in_any_unit(double unit)
    {
        Experiment In(double size) => Device.Of(
            "x[n+1] = u[n]/k + (u[n]/k)^2", "time.step=1", "time.input=4000",
            FormattableString.Invariant($"parameters.k={size}"));

        Near.Equal(0.058, In(unit).NaturalDrive() / unit, 0.004);
        Near.Equal(1, In(unit).NaturalDrive() / unit / In(1).NaturalDrive(), 1e-3);
    }

    [Theory]
    [InlineData("x' = 1e9*u + tanh(1e9*u) - x", "x", 1e-10, 1e-9)]
    [InlineData("x' = step(u - 1e-6) - x", "x", 1e-7, 1e-6)]
    [InlineData("x' = sqrt(1e-7 + u) - x", "x", 1e-9, 2e-8)]
    [InlineData("x' = tanh(1e-6*u) - x", "x^2", 1e5, 1e6)]
    public void Saturation_a_threshold_a_domain_and_an_intensity_each_set_it(
        string equations, string output, double low, double high) =>
        Assert.InRange(Device.Of(equations, $"system.output={output}").NaturalDrive(), low, high);

    [Fact]
    public void A_linear_device_takes_it_from_its_bounds_or_else_its_bias()
    {
        Assert.InRange(
            Device.Of("x' = u - x", "controls.u.min=-1e-6", "controls.u.max=1e-6").NaturalDrive(), 3e-7, 1e-6);
        Near.Equal(500, Device.Of("x' = u - x", "controls.u=5000").NaturalDrive(), 1e-9);
    }

    [Fact]
    public void The_range_of_a_control_scales_with_its_unit()
    {
        static double Range(string unit)
        {
            var setup = Device.Of($"x' = sin(u + v/{unit}) - x", "controls.v=0").Setup;
            return setup.NaturalRange(setup.System.Controls.Single(control => control.Name == "v"));
        }

        Assert.InRange(Range("1"), 0.1, 1);
        Near.Equal(1e-9, Range("1e-9") / Range("1"), 1e-12);
    }
}
