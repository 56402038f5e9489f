using System.Collections.Concurrent;
using System.Globalization;

namespace Phynn.Cli.Tests.Sweeps;

/// <summary>Sweeps and studies as a C# program runs them, through the public API alone.</summary>
public sealed class SweepTests : IDisposable
{
    private static readonly Experiment Small = Experiment.Load("optoelectronic")
        .With("epochs", 2).With("train_limit", 128).With("time.step", "tau_D/64").With("alignment", false);

    private readonly TemporaryFolder folder = new();

    private string Out => folder["sweep"];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_point_has_the_mean_and_spread_of_the_trainings_with_its_values()
    {
        var result = new Sweep(Small) { Seeds = 2 }.Vary("beta", 1, 2.5, 1).Vary("method=dfa,elm").Run(Out);

        double Score(int seed) =>
            Small.With("beta", 2.5).With("training.seed", seed).Train(Small.LoadData()).TestScore;
        var (first, second, point) = (Score(0), Score(1), result.Points[2]);
        Assert.Equal(["beta", "method"], result.Keys);
        Assert.Equal(["1 dfa", "1 elm", "2.5 dfa", "2.5 elm"], result.Points.Select(p => string.Join(' ', p.Values)));
        Assert.Equal([first, second], point.Runs.Select(run => run.History[^1].TestScore));
        Near.Equal((first + second) / 2, point.Mean!.Value, 1e-12);
        Near.Equal(Math.Abs(first - second) / Math.Sqrt(2), point.Spread!.Value, 1e-12);
        Assert.Equal("8 runs: 8 done", result.Tally);
    }

    [Fact]
    public void Numbers_in_any_culture_are_the_runs_that_the_command_makes_of_its_text()
    {
        SmallSweep.Run(Out, "--vary", "sigma=log:1e-5:0.1:2").Succeeded();
        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = "," } };

        var result = new Sweep(Small).Vary("sigma", 1e-5, 0.1, 0.2).Run(Out, new SweepOptions { StatusOnly = true });

        Assert.Equal(["1e-05", "0.1", "0.2"], result.Points.Select(point => point.Values[0]));
        Assert.Equal(["done", "done", "missing"], result.Runs.Select(run => run.Status));
        Assert.Null(result.Points[2].Mean);
    }

    [Fact]
    public void A_cancelled_sweep_is_resumed_from_its_folder_alone()
    {
        using var stop = new CancellationTokenSource();
        var listener = new Listener(afterRun: stop.Cancel);
        var options = new SweepOptions { Threads = 1, Listener = listener };

        Assert.Throws<OperationCanceledException>(
            () => new Sweep(Small).Vary("beta", 1, 2).Run(Out, options, stop.Token));

        Assert.Equal("2 runs: 1 done, 1 missing", Sweep.Resume(Out, new SweepOptions { StatusOnly = true }).Tally);
        Assert.Equal("2 runs: 2 done", Sweep.Resume(Out).Tally);
        Assert.Contains("0 of 2 runs", listener.Lines);
        Assert.Contains(listener.Lines, line => line.StartsWith("the work so far is kept", StringComparison.Ordinal));
    }

    [Fact]
    public void A_failed_run_is_reported_with_its_cause_and_has_no_score()
    {
        var broken = Small.With("device.kind", "program").With("device.command", $"['{folder["absent"]}']");

        var point = new Sweep(broken).Run(Out).Points.Single();

        Assert.Equal(("failed", 0, null), (point.Runs[0].Status, point.Scored, point.Mean));
        Assert.Contains("absent", point.Runs[0].Message);
    }

    [Fact]
    public void Bad_arguments_are_refused_before_anything_is_written()
    {
        var sweep = new Sweep(Small);

        Refused("Did you mean 'beta'", () => sweep.Vary("betta", 1));
        Refused("finite", () => sweep.Vary("beta", 1, double.NaN));
        Refused("at least one value", () => sweep.Vary("beta", []));
        Refused("KEY=VALUES", () => sweep.Vary("beta"));
        Refused("--seeds", () => new Sweep(Small) { Seeds = 0 }.Run(Out));
        Refused("Threads", () => sweep.Run(Out, new SweepOptions { Threads = 0 }));
        Refused("Name a folder", () => sweep.Run(""));
        Refused("no sweep here", () => Sweep.Resume(Out));
        Refused("--seeds", () => new Reproduction { Quick = true, Seeds = 0 }.Run(Out));
    }

    [Fact]
    public void Slurm_is_given_no_script_that_starts_another_program_than_phynn()
    {
        SweepResult Submit(params string[]? command) =>
            new Sweep(Small).Run(Out, new SweepOptions { Slurm = true, Command = command });

        Refused("none is named", () => Submit(null));
        Refused("no such program", () => Submit(folder["phynn"]));
        Refused("is not phynn", () => Submit(PhynnCommand.Host));

        // The file is in the current folder, where no task starts.
        Refused("does not start phynn", () => Submit(PhynnCommand.Host, Path.GetFileName(PhynnCommand.Assembly)));
    }

    [Fact]
    public void A_reproduction_gives_each_study_its_claims_and_its_verdict()
    {
        var quick = new Reproduction { Studies = ["additive"], Quick = true }.Run(Out);

        Assert.Equal([new("additive", null)], quick.Verdicts);
        Assert.All(quick.Runs, run => Assert.Equal("done", run.Status));
        Assert.Contains(quick.Claims, claim => claim.Ours == $"{quick.Runs[0].History[^1].TestScore:F4}");

        File.WriteAllText(folder["reproduce.json"], """{"quick": false, "studies": ["terms", "additive"]}""");
        var full = new Reproduction().Run(folder.Path, new SweepOptions { StatusOnly = true });

        Assert.Equal([new("terms", "unfinished"), new("additive", "unfinished")], full.Verdicts);
        Assert.Equal(["terms", "additive"], full.Claims.Select(claim => claim.Study).Distinct());
    }

    private void Refused(string cause, Func<object> call)
    {
        Assert.Contains(cause, Assert.Throws<InputException>(call).Message);
        Assert.False(Directory.Exists(Out));
    }

    private sealed class Listener(Action afterRun) : IListener
    {
        public ConcurrentQueue<string> Lines { get; } = [];

        public void Notice(string text) => Lines.Enqueue(text);

        public void Progress(double share, string text) => Lines.Enqueue(text);

        public void Status(string text)
        {
            if (text.StartsWith('['))
            {
                afterRun();
            }
        }
    }
}
