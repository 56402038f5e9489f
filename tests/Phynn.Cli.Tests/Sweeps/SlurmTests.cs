using System.Diagnostics;
using System.Text.RegularExpressions;
using Phynn.Studies.Sweeps;
using static Phynn.Cli.Tests.Sweeps.SmallSweep;

namespace Phynn.Cli.Tests.Sweeps;

public partial class SlurmTests
{
    private const string Awkward = "it's a \"sweep\" $HOME `id` 100%j; #1";

    [Theory]
    [InlineData("MaxArraySize            = 1001\nMaxJobCount = 10", 1001)]
    [InlineData("MaxArraySize = 100001\nSchedulerParameters = bf_continue,max_array_tasks=500,defer", 500)]
    public void The_array_limit_is_the_lower_of_the_clusters_two(string configuration, int limit) =>
        Assert.Equal(limit, Slurm.ArrayLimit(configuration));

    [Fact]
    public void A_cluster_without_arrays_is_refused() =>
        Assert.Contains(
            "no job arrays", Assert.Throws<InputException>(() => Slurm.ArrayLimit("MaxArraySize = 0")).Message);

    [SkippableFact]
    public void Paths_pass_through_the_job_script_as_text()
    {
        Skip.If(OperatingSystem.IsWindows(), "needs a POSIX shell");
        using var folder = new TemporaryFolder();
        var path = $"{Awkward}\n#SBATCH --hold\\";
        var script = folder.Write("job.sh", SlurmRunner.Script(["printf", "[%s]"], path, cores: 2));

        Assert.Equal($"[sweep-task][{path}][][--threads][2]", Call("sh", script));
    }

    [SkippableFact]
    public void A_program_submits_tasks_that_start_the_command_that_it_names()
    {
        RequireCluster();
        using var folder = new TemporaryFolder();
        var sweep = new Sweep(Experiment.Load().With("epochs", 1).With("time.step", "tau_D/64"));
        string[] command = [PhynnCommand.Host, PhynnCommand.Assembly];

        var submitted = sweep.Run(folder.Path, new SweepOptions { Slurm = true, Command = command, Sbatch = ["hold"] });
        ReleaseAndWait([submitted.Jobs.Keys.Single()]);

        Assert.Equal("1 run: 1 queued", submitted.Tally);
        Assert.Equal("1 run: 1 done", Sweep.Resume(folder.Path, new SweepOptions { StatusOnly = true }).Tally);
    }

    [SkippableFact]
    public void A_cluster_gives_the_local_results_and_redoes_a_cancelled_task()
    {
        RequireCluster();
        using var folder = new TemporaryFolder();
        var (local, remote) = (folder["local"], folder[Awkward]);
        var rows = Enumerable.Range(0, 60).Select(i => $"{i % 7},{i % 5},{(i % 7 > 2 ? "a" : "b")}\n");
        var data = folder.Write($"{Awkward}.csv", "x,z,it's $y\n" + string.Concat(rows));
        string[] sweep = ["--data", data, "--target", "it's $y", "--vary", "tau_L=10 us,20 us", "--seeds", "2"];
        Run(local, sweep).Succeeded();

        Run(remote, [.. sweep, "--slurm", "--partition", "absent"]).Failed("invalid partition");

        // The tasks are held, so that one can be cancelled before it starts. This cluster's arrays hold three.
        string[] options =
            ["--slurm", "--partition", "main", "--time", "7", "--at-once", "2", "--sbatch", $"comment={Awkward}"];
        var jobs = Jobs(Run(remote, [.. sweep, .. options, "--sbatch", "hold"]));
        Assert.Equal(2, jobs.Length);
        var shown = Call("scontrol", "show", "job", jobs[0]);
        Assert.All(
            ["TimeLimit=00:07:00", "ArrayTaskId=0-2%2", $"Comment={Awkward}"], text => Assert.Contains(text, shown));
        Assert.Empty(Jobs(Run(remote, [.. sweep, "--slurm"])));
        Assert.Equal(["queued", "queued", "queued", "queued"], Column(remote, "status"));

        Call("scancel", $"{jobs[0]}_1");
        ReleaseAndWait(jobs);
        PhynnCommand.Run("sweep", "--out", remote, "--status").Succeeded();
        Assert.Equal(["done", "done", "missing", "done"], Column(remote, "status"));
        var before = Finished(remote);

        // The folder remembers both the sweep and the options.
        var again = PhynnCommand.Run("sweep", "--out", remote, "--slurm");
        Assert.Contains("--time=7", again.Output);
        ReleaseAndWait(Jobs(again));
        PhynnCommand.Run("sweep", "--out", remote, "--status").Succeeded();

        Assert.Equal(["done", "done", "done", "done"], Column(remote, "status"));
        Assert.Equal(3, Finished(remote).Intersect(before).Count());
        Assert.All(["test_accuracy", "loss", "run"], name => Assert.Equal(Column(local, name), Column(remote, name)));
        Assert.Equal(4, Directory.GetFiles(remote, "*.log", SearchOption.AllDirectories).Length);
    }

    [SkippableFact]
    public void Variables_for_refused_options_do_not_reach_Slurm_and_others_do()
    {
        RequireCluster();
        using var folder = new TemporaryFolder();
        (string, string)[] variables =
        [
            ("SBATCH_WAIT", "1"), ("SBATCH_CLUSTERS", "other"), ("SLURM_CLUSTERS", "other"), ("SBATCH_TIMELIMIT", "9"),
        ];

        var submitted = SubmitHeld(folder.Path, runs: 1, variables);

        var job = Assert.Single(Jobs(submitted));
        Assert.Contains("SBATCH_WAIT is ignored", submitted.Errors);
        Assert.Contains("TimeLimit=00:09:00", Call("scontrol", "show", "job", job));
        Assert.Empty(Jobs(SubmitHeld(folder.Path, runs: 1, variables)));
        Call("scancel", job);
    }

    [SkippableFact]
    public void Under_a_limit_on_queued_jobs_a_sweep_sends_what_fits_and_counts_the_rest()
    {
        RequireCluster();
        using var folder = new TemporaryFolder();

        // This cluster keeps no accounts. An sbatch in front of the real one refuses as Slurm's accounting would.
        var sbatch = folder.Write("sbatch", $"""
            #!/bin/sh
            PATH=$REAL_PATH
            last=$(printf '%s\n' "$@" | sed -n 's/^--array=0-//p')
            queued=$(squeue --noheader --array --format=%Z | grep -c {Slurm.Quote(folder.Path)})
            [ $((queued + last)) -lt "$LIMIT" ] && exec sbatch "$@"
            echo "sbatch: error: AssocMaxSubmitJobLimit" >&2
            exit 1
            """);
        Call("chmod", "+x", sbatch);
        var path = Environment.GetEnvironmentVariable("PATH")!;
        Outcome Under(int limit) => SubmitHeld(
            folder["sweep"], runs: 5, ("LIMIT", $"{limit}"), ("REAL_PATH", path), ("PATH", $"{folder.Path}:{path}"));

        Under(0).Failed("AssocMaxSubmitJobLimit");
        var (first, later) = (Under(2), Under(9));

        Assert.Contains("leaves 3 runs to submit", first.Errors);
        Assert.DoesNotContain("to submit", later.Errors);
        Assert.Equal(Enumerable.Repeat("queued", 5), Column(folder["sweep"], "status"));
        string[] jobs = [.. Jobs(first), .. Jobs(later)];
        var tasks = Call("squeue", "--noheader", "--array", $"--jobs={string.Join(',', jobs)}");
        Call("scancel", jobs);
        Assert.Equal(5, tasks.Count(letter => letter == '\n'));
    }

    private static Outcome SubmitHeld(string folder, int runs, params (string Name, string Value)[] variables)
    {
        string[] sweep = ["--vary", "beta=1", "--seeds", $"{runs}", "--slurm", "--sbatch", "hold"];
        var start = new ProcessStartInfo(
            PhynnCommand.Host, [PhynnCommand.Assembly, "sweep", "--out", folder, .. Settings, .. sweep])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Array.ForEach(variables, variable => start.Environment[variable.Name] = variable.Value);
        return Process.Start(start)!.Finish();
    }

    private static void RequireCluster()
    {
        var cluster = Environment.GetEnvironmentVariable("PHYNN_TEST_SLURM");
        Skip.If(
            cluster is null || cluster != Environment.GetEnvironmentVariable("SLURM_CONF"),
            "needs the Slurm that .ci/start-slurm starts");
    }

    private static string[] Jobs(Outcome outcome) =>
        [.. Submitted().Matches(outcome.Succeeded().Output).Select(match => match.Groups[1].Value)];

    private static void ReleaseAndWait(string[] jobs)
    {
        var list = string.Join(',', jobs);
        var held = Call("squeue", "--noheader", "--array", "--format=%i", $"--jobs={list}");
        foreach (var task in held.Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            Call("scontrol", "release", task);
        }

        var clock = Stopwatch.StartNew();
        while (Call("squeue", "--noheader", $"--jobs={list}") is { Length: > 0 } waiting)
        {
            Assert.True(clock.Elapsed < TimeSpan.FromMinutes(3), waiting);
            Thread.Sleep(300);
        }
    }

    private static string Call(string program, params string[] arguments) => Process
        .Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!
        .Finish()
        .Succeeded()
        .Output;

    [GeneratedRegex("Submitted job ([0-9]+)")]
    private static partial Regex Submitted();
}
