using System.Text.Json.Nodes;

namespace Phynn.Tests.Simulation.Probing;

/// <summary>Devices as their papers print them, against SciPy's solutions.</summary>
public class PrintedDeviceTests
{
    private static readonly JsonNode References = JsonNode.Parse(File.ReadAllText(Device.PathOf("references.json")))!;

    public static TheoryData<string> Names => [.. References.AsObject().Select(device => device.Key)];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_whole_simulation_is_within_a_hundredth_of_the_range_of_SciPy(string name)
    {
        double[] Numbers(string key) => [.. References[name]![key]!.AsArray().Select(value => (double)value!)];
        var (experiment, expected) = (Device.Example(name), Numbers("output"));
        var (input, listener) = (Array.ConvertAll(Numbers("input"), value => (float)value), new HeardNotices());

        var result = experiment.Simulate(new() { InputWaveform = input, Whole = true, Listener = listener });

        // SciPy's solution has nothing for a history.
        var from = References[name]!["from"]!.ToString() == "input" ? double.NegativeInfinity : 0;
        var width = result.Output!.Length / result.Time.Count;
        var first = result.Output.Where((_, i) => i % width == 0 && result.Time[i / width] >= from);
        Near.Equal(expected, first, 0.01 * (expected.Max() - expected.Min()));

        // Some of these inputs reach past their control's bounds.
        Assert.All(listener.Notices, notice => Assert.Contains("clipped", notice, StringComparison.Ordinal));
    }

    [Fact]
    public void A_laser_whose_terms_pass_the_range_of_float32_ends_where_SciPy_does()
    {
        var result = Experiment.Load(Device.PathOf("overflow.toml")).Simulate(new() { Input = 3e20 });

        Near.Equal(9.147e20, result.States["S"][^1], 1e18);
        Near.Equal(1.3974e24, result.States["N"][^1], 1e20);
    }

    // Its step of 100 ps is 62 photon lifetimes.
    [Fact]
    public void A_gain_that_cancels_a_fast_loss_does_not_need_steps_as_short_as_that_loss() =>
        Assert.InRange(Device.Example("laser-diode").Setup.Substeps, 2, 32);

    [Theory]
    [InlineData("microring")]
    [InlineData("lang-kobayashi")]
    public void The_adjoint_of_a_scaled_device_agrees_with_finite_differences(string name)
    {
        var experiment = Device.Example(name);

        var checks = GradientCheck.Of(experiment.Setup, 0, experiment.NaturalDrive());

        Assert.All(checks, check => Near.Equal(0, check.RelativeError, 1e-3, check.Name));
    }
}
