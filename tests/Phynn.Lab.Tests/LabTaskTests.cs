using System.Collections.Concurrent;
using Phynn.Lab.Emulation;

namespace Phynn.Lab.Tests;

/// <summary>The emulator and the calibration, as a C# program uses them.</summary>
public sealed class LabTaskTests : IListener, IDisposable
{
    private readonly TemporaryFolder folder = new();
    private readonly ConcurrentQueue<string> notices = [];

    private string BenchFile => folder["bench.toml"];

    public void Dispose() => folder.Dispose();

    void IListener.Notice(string text) => notices.Enqueue(text);

    [Fact]
    public void A_calibration_finds_the_emulators_latency_through_its_faults_and_is_saved_only_when_asked()
    {
        using var emulator = Emulator.Start(
            new EmulatorOptions { Generator = "m8195a", Seed = 2, Fault = "short-record", FaultEvery = 3 });
        Assert.False(emulator.WriteExperiment(BenchFile));
        var bare = File.ReadAllText(BenchFile).Split("[device.calibration]")[0];
        File.WriteAllText(BenchFile, bare);
        var options = new CalibrationOptions { Listener = this };

        var measured = BenchCalibration.Measure(Experiment.Load(BenchFile), options);
        Assert.Equal(bare, File.ReadAllText(BenchFile));
        BenchCalibration.Measure(Experiment.Load(BenchFile), options with { SaveIn = BenchFile });

        var latency = HiddenBench.Draw(2).Latency;
        Near.Equal(latency, measured.Latency, 0.5e-9);
        Near.Equal(latency, Experiment.Load(BenchFile).Quantity("device.calibration.latency", 1)!.Value, 0.5e-9);
        Assert.Contains("M8195A", measured.Generator);
        Assert.Contains(notices, notice => notice.Contains("short record", StringComparison.Ordinal));
    }

    [Fact]
    public void A_calibration_warns_of_a_short_gap_and_refuses_a_file_that_is_not_there()
    {
        using var emulator = Emulator.Start();
        var options = new CalibrationOptions { Listener = this };

        BenchCalibration.Measure(emulator.Experiment.With("device.gap", "100 ns"), options);
        var fault = Assert.Throws<InputException>(
            () => BenchCalibration.Measure(emulator.Experiment, options with { SaveIn = BenchFile }));

        Assert.Contains(notices, notice => notice.Contains("Lengthen device.gap", StringComparison.Ordinal));
        Assert.Contains("is not a file", fault.Message);
    }

    [Fact]
    public void A_restarted_emulator_keeps_the_users_edits()
    {
        using var first = Emulator.Start();
        using var second = Emulator.Start();
        first.WriteExperiment(BenchFile);
        File.WriteAllText(BenchFile, File.ReadAllText(BenchFile).Replace("epochs = 20", "epochs = 7"));

        Assert.True(second.WriteExperiment(BenchFile));

        var renewed = Experiment.Load(BenchFile).ToToml();
        Assert.All(
            ["epochs = 7", second.ScopeAddress, second.GeneratorAddress], text => Assert.Contains(text, renewed));
    }

    [Theory]
    [InlineData("Did you mean 'missed-trigger'?", "missed-triger", null)]
    [InlineData("no fault to inject", null, 3)]
    [InlineData("at least 1", "silence", 0)]
    public void Wrong_faults_are_refused(string cause, string? fault, int? every)
    {
        var options = new EmulatorOptions { Fault = fault, FaultEvery = every };
        Assert.Contains(cause, Assert.Throws<InputException>(() => Emulator.Start(options)).Message);
    }
}
