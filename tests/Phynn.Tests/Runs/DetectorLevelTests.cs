using Phynn.Tests.Simulation.Probing;

namespace Phynn.Tests.Runs;

public class DetectorLevelTests
{
    private static readonly Experiment Laser = Device.Example("laser-diode");

    [Fact]
    public void Levels_take_the_unit_of_the_output()
    {
        var detector = Laser.With("detector.noise", "20 uW").With("detector.high", "5 mW").With("detector.low", 0)
            .Setup.Detector;

        Near.Equal(2e-5, detector.Noise, 1e-15);
        Near.Equal(5e-3, detector.High, 1e-15);
    }

    [Theory]
    [InlineData("detector.noise", "20 uV", "'P' is in W")]
    [InlineData("test.detector.high", "5 mA", "'P' is in W")]
    [InlineData("system.input_max", "1 V", "'I' is in A")]
    [InlineData("detector.noise", "-1", "at least 0")]
    public void A_level_that_cannot_be_meant_is_refused(string key, string value, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Laser.With(key, value).Validate()).Message);

    [Fact]
    public void A_simulated_input_has_its_control_s_unit_and_is_said_to_be_clipped()
    {
        var heard = new Heard();
        void Play(string input) => Laser.Simulate(new SimulationOptions { InputText = input, Listener = heard });

        Assert.Contains("'I' is in A", Assert.Throws<InputException>(() => Play("5 mV")).Message);
        Play("5 mA");
        Assert.Empty(heard);
        Play("60 mA");
        Assert.Contains(heard, notice => notice.EndsWith("clipped to 80 mA.", StringComparison.Ordinal));
    }

    // The laser gives a few milliwatts.
    [Theory]
    [InlineData("-4", "4", true)]
    [InlineData("0", "10 uW", true)]
    [InlineData("0", "10 mW", false)]
    public void A_converter_that_misses_the_output_gets_a_notice(string low, string high, bool misses)
    {
        var heard = new Heard();

        Laser.With("detector.bits", 8).With("detector.low", low).With("detector.high", high).With("epochs", 1)
            .With("training.checks", false).With("method", "elm")
            .Train(SmallRun.Data, SmallRun.Options with { Listener = heard });

        Assert.Equal(misses, heard.Exists(notice => notice.Contains("Set detector.low and detector.high")));
    }
}
