using Phynn.Lab.Benches;
using Phynn.Lab.Emulation;
using Phynn.Lab.Scpi;

namespace Phynn.Lab.Tests;

public sealed class CalibrationTests
{
    private static readonly CalibrationReport Report = new(
        new Calibration(-12.5e-9, -0.25, 1e-5) { LoopDelay = 1.2e-6, Repeatability = 0.99, Crosstalk = 0 },
        new Identity("A", "B", "C", "D"),
        new Identity("E", "F", "G", "H"),
        Gap: 5e-6);

    [Theory]
    [InlineData(1, 1, 0)]
    [InlineData(2, -1, -150e-9)]
    [InlineData(3, 1, 1.5e-6)]
    public void Calibration_finds_what_the_emulator_hides(int seed, int polarity, double cable)
    {
        var drawn = HiddenBench.Draw(seed);
        var hidden = drawn with { Gain = polarity * drawn.Gain, Latency = drawn.Latency + cable };
        using var lab = new Rehearsal(new EmulatorOptions { Hidden = hidden }).With("time.step", "tau_D/392");

        var measured = Measure(lab);

        Near.Equal(hidden.Latency, measured.Latency, 0.5e-9, "latency");
        Near.Equal(hidden.Factors["tau_D"] * Rehearsal.PublishedDelay, measured.LoopDelay!.Value, 0.5e-9, "loop delay");
        Near.Equal(hidden.Offset, measured.Offset, 1e-3, "offset");

        // The loop's own gain cannot be told from the detector's.
        Near.Equal(1, measured.Gain / (hidden.Gain * hidden.Factors["beta"]), 0.12, "gain");
        Assert.InRange(measured.Repeatability!.Value, 0.97, 1);
        Assert.InRange(measured.Crosstalk!.Value, 0, 0.02);
        Assert.False(lab.Bench.Generator.IsOutputOn);
    }

    [Fact]
    public void A_short_gap_shows_as_crosstalk()
    {
        using var lab = new Rehearsal().With("device.gap", "1.5 us");

        Assert.InRange(Measure(lab).Crosstalk!.Value, 0.1, 1);
    }

    [Fact]
    public void Noise_lowers_the_repeatability_and_is_not_taken_for_crosstalk()
    {
        using var lab = new Rehearsal(new EmulatorOptions { Hidden = Rehearsal.Steady with { DetectorNoise = 0.05 } });

        var measured = Measure(lab);

        Assert.InRange(measured.Repeatability!.Value, 0.4, 0.85);
        Assert.InRange(measured.Crosstalk!.Value, 0, 0.12);
    }

    [Fact]
    public void A_dark_detector_is_reported()
    {
        using var lab =
            new Rehearsal(new EmulatorOptions { Hidden = Rehearsal.Steady with { Gain = 0, DetectorNoise = 0.01 } });
        lab.With("device.calibration.gain", "");

        Assert.Contains("no response", Assert.Throws<RunException>(() => Measure(lab)).Message);
    }

    [Theory]
    [InlineData("# mine\n[device]\nretries = 1", "# mine\n[device]\nretries = 1\n\n", "\n")]
    [InlineData(
        "[ device.calibration ] # old\r\ngain = 1\r\n\r\n# x\r\noffset = 2\r\n\r\n# next\r\n[time]\r\n",
        "",
        "\r\n\r\n# next\r\n[time]\r\n")]
    public void Saving_replaces_the_table_and_keeps_every_other_line(string file, string before, string after)
    {
        var saved = CalibrationTable.Into(file, Report);

        Assert.StartsWith($"{before}[device.calibration]", saved);
        Assert.EndsWith($"crosstalk = 0{after}", saved);
        Assert.Equal(saved, CalibrationTable.Into(saved, Report));
        Assert.Equal(-0.25, Experiment.Parse(saved).Settings.Number("device.calibration.gain"));
        Assert.Equal(-12.5e-9, Experiment.Parse(saved).Quantity("device.calibration.latency", 1)!.Value, 1e-15);
    }

    [Fact]
    public void A_file_that_the_table_would_break_is_left_alone()
    {
        using var folder = new TemporaryFolder();
        const string Inline = "[device]\ncalibration = { gain = 1 }\n";
        var path = folder.Write("bench.toml", Inline);

        Assert.Contains(
            "the file is unchanged",
            Assert.Throws<InputException>(() => CalibrationTable.Save(path, Report)).Message);
        Assert.Equal(Inline, File.ReadAllText(path));
    }

    private static Calibration Measure(Rehearsal lab) =>
        new Calibrator(lab.Experiment.Setup, DeviceSection.Bench(lab.Experiment), lab.Notices.Enqueue, default)
            .Measure().Calibration;
}
