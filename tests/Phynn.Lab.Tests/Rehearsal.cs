using System.Collections.Concurrent;
using Phynn.Lab.Emulation;
using Phynn.Network;
using Phynn.Numerics;
using static System.FormattableString;

namespace Phynn.Lab.Tests;

/// <summary>An emulated bench, and a coarse experiment on it whose calibration is the hidden truth.</summary>
internal sealed class Rehearsal : IDisposable
{
    public const double PublishedDelay = 1.022e-6;

    public static readonly Dataset Digits =
        Dataset.Load("digits", new DataOptions { TrainLimit = 200, TestLimit = 60 });

    private static readonly Dictionary<string, string> Published =
        new() { ["beta"] = "2", ["tau_L"] = "1.59 ns", ["tau_H"] = "530 ns", ["tau_D"] = "1.022 us" };

    private static readonly ConcurrentDictionary<string, float[]> Simulated = [];

    public Rehearsal(EmulatorOptions? options = null)
    {
        Bench = new EmulatedBench(options ?? new EmulatorOptions { Hidden = Steady });
        Bench.Faults = playback =>
        {
            Peak = Math.Max(Peak, PeakOf(playback));
            return Faults(++Plays);
        };

        var hidden = Bench.Hidden;
        Experiment = Experiment.Parse(Invariant($"""
            extends = "two-modulator"
            time.step = "tau_D/64"
            time.end = "2*tau_D"

            [training]
            epochs = 2
            batch = 20
            mask_rate = 0.02
            readout_rate = 0.03
            alignment = false

            [device]
            generator = "{Bench.GeneratorAddress}"
            scope = "{Bench.ScopeAddress}"
            volts_per_radian = {HiddenBench.VoltsPerRadian}
            max_volts = 0.25
            scope_range = 1
            gap = "5 us"
            timeout = 60

            [device.calibration]
            latency = "{hidden.Latency} s"
            gain = {hidden.Gain}
            offset = {hidden.Offset}
            loop_delay = "{hidden.Factors["tau_D"] * PublishedDelay} s"
            """));
    }

    /// <summary>The default bench with little noise and no drift, so that its traces can be predicted.</summary>
    public static HiddenBench Steady { get; } = HiddenBench.Draw(0) with { Sigma = 0, Drift = 0, Jitter = 0 };

    public EmulatedBench Bench { get; }

    public Experiment Experiment { get; set; }

    public ConcurrentQueue<string> Notices { get; } = [];

    /// <summary>What goes wrong with each play, counted from 1. The first of each connection is not used.</summary>
    public Func<int, Fault?> Faults { get; set; } = _ => null;

    public int Plays { get; private set; }

    /// <summary>The largest voltage that has left the generator.</summary>
    public double Peak { get; private set; }

    /// <summary>The simulator's experiment with the bench's true parameters.</summary>
    public Experiment Truth => Bench.Hidden.Factors.Aggregate(
        Experiment.With("device.kind", "simulator"),
        (truth, factor) => truth.With(factor.Key, Invariant($"{factor.Value}*{Published[factor.Key]}")));

    /// <summary>The samples that the readout sees of one batch of digits, under an untrained mask.</summary>
    public static float[] Samples(
        Experiment experiment,
        IDevice? device,
        int count = 6,
        double spread = 0.1,
        CancellationToken cancellation = default)
    {
        using var workers = new Workers(1);
        var architecture = experiment.Job(Digits).Architecture;
        var network = PhysicalNetwork.Of(architecture, Weights.Start(architecture, spread, seed: 0), count, workers);
        return new Evaluation(network, device ?? network.Simulator([], refine: 64))
            .Samples(Digits.Test.First(count), RandomStream.For(0, "noise"), cancellation);
    }

    /// <summary>The root mean square of the difference, relative to the spread of what is expected.</summary>
    public static double Error(float[] expected, float[] actual)
    {
        Assert.Equal(expected.Length, actual.Length);
        var mean = expected.Average();
        return Math.Sqrt(
            expected.Zip(actual, (a, b) => Math.Pow(a - b, 2)).Sum() / expected.Sum(a => Math.Pow(a - mean, 2)));
    }

    /// <summary>What the simulator records with the true parameters.</summary>
    public float[] Expected(int count = 6) =>
        Simulated.GetOrAdd($"{count} {Model.Shareable(Truth).ToToml()}", _ => Samples(Truth, null, count));

    public Rehearsal With(string key, string value)
    {
        Experiment = Experiment.With(key, value);
        return this;
    }

    public LabDevice Open() => LabDevice.Open(Experiment, Notices.Enqueue);

    /// <summary>Plays one batch on the bench.</summary>
    public float[] Record(int count = 6, double spread = 0.1, CancellationToken cancellation = default)
    {
        using var device = Open();
        return Samples(Experiment, device, count, spread, cancellation);
    }

    /// <summary>Plays one batch, and checks its record against the simulator's with the true parameters.</summary>
    public void RecordsTruly(int count = 6, double tolerance = 0.08) =>
        Near.Equal(0, Error(Expected(count), Record(count)), tolerance, "relative error of the record");

    public TrainingResult Train(Model? start = null)
    {
        using var device = Open();
        return Experiment.Train(
            Digits,
            new TrainingOptions { Device = device, Threads = 1, Start = start, ScoreEveryEpoch = false });
    }

    public void Dispose() => Bench.Dispose();

    private static double PeakOf(Playback playback)
    {
        var largest = 0f;
        foreach (var sample in playback.Segment.Samples)
        {
            largest = Math.Max(largest, Math.Abs(sample));
        }

        return (largest * playback.Scale) + Math.Abs(playback.Offset);
    }
}
