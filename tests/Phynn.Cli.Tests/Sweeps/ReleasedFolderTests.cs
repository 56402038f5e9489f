using System.Xml.Linq;
using static Phynn.Cli.Tests.Sweeps.SmallSweep;

namespace Phynn.Cli.Tests.Sweeps;

/// <summary>Folders that version 0.1.0 filled go on, and their runs are told from those of this version.</summary>
public sealed class ReleasedFolderTests : IDisposable
{
    private static readonly string Version =
        XDocument.Load(Repository.PathOf("Directory.Build.props")).Descendants("Version").Single().Value;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_released_sweep_goes_on_without_redoing_its_runs_and_names_them_as_older()
    {
        var path = Copy("sweep");
        var before = Finished(path);

        var resumed = PhynnCommand.Run("sweep", "--out", path).Succeeded();
        var extended = Extend(path).Succeeded();

        Assert.Contains("0 of 2 runs to do", resumed.Errors);
        Assert.Equal(2, Finished(path).Intersect(before).Count());
        Assert.Equal(3, Finished(path).Count);
        Assert.Equal(["2.303930664462654", "2.322353855021259"], Column(path, "loss")[..2]);
        Assert.Equal(["", "", Version], Column(path, "version"));
        Assert.All([extended.Errors, File.ReadAllText(Path.Combine(path, "report.html"))], text =>
        {
            Assert.Contains("2 of the 3 finished runs (2 with no version recorded)", text);
            Assert.Contains("--overwrite", text);
        });
    }

    [Fact]
    public void Overwriting_leaves_one_version_and_no_warning()
    {
        var path = Copy("sweep");

        var redone = Extend(path, "--overwrite").Succeeded();

        Assert.Equal([Version, Version, Version], Column(path, "version"));
        Assert.Empty(redone.Errors);
        Assert.DoesNotContain("--overwrite", File.ReadAllText(Path.Combine(path, "report.html")));
    }

    [Fact]
    public void A_run_of_a_later_version_is_named_by_that_version()
    {
        Run(folder.Path, "--vary", "beta=1,2").Succeeded();
        var result = Finished(folder.Path).Keys.First();
        File.WriteAllText(result, File.ReadAllText(result).Replace($"\"{Version}\"", "\"99.1.0\""));

        var status = PhynnCommand.Run("sweep", "--out", folder.Path, "--status").Succeeded();

        Assert.Contains("1 of the 2 finished runs (1 from 99.1.0)", status.Errors);
    }

    [Fact]
    public void A_run_that_goes_on_from_a_checkpoint_counts_as_the_version_that_began_it()
    {
        Run(folder.Path, "--vary", "beta=1,2", "--keep-models").Succeeded();
        Finished(folder.Path).Keys.ToList().ForEach(File.Delete);

        // Version 0.1.0 left no such file beside its checkpoint.
        File.Delete(Path.Combine(folder.Path, Column(folder.Path, "run")[0], "version.txt"));
        Run(folder.Path, "--vary", "beta=1,2").Succeeded();

        Assert.Equal(["done", "done"], Column(folder.Path, "status"));
        Assert.Equal(["", Version], Column(folder.Path, "version"));
    }

    [Fact]
    public void A_released_reproduction_keeps_its_runs_and_names_them_as_older()
    {
        var path = Copy("reproduce-constants");
        var before = Finished(path);

        var again = PhynnCommand.Run("reproduce", "bench-constants", "--quick", "--out", path).Succeeded();

        Assert.Equal(before, Finished(path));
        Assert.All(
            [again.Errors, Page("report.html"), Page("report.md")],
            text => Assert.Contains($"({before.Count} with no version recorded)", text));

        string Page(string name) => File.ReadAllText(Path.Combine(path, name));
    }

    [Fact]
    public void A_study_whose_protocol_has_changed_is_run_anew_and_its_released_runs_stay()
    {
        var path = Copy("reproduce");
        var before = Finished(path);

        var again = PhynnCommand.Run("reproduce", "additive", "--quick", "--out", path).Succeeded();

        Assert.Contains("2 of 2 runs to do", again.Errors);
        Assert.Equal((2, 4), (Finished(path).Intersect(before).Count(), Finished(path).Count));
    }

    [Fact]
    public void A_task_that_was_submitted_by_the_released_version_can_be_done()
    {
        var array = Path.Combine(Copy("cluster"), "slurm", "1");

        Sweep.RunSlurmTask(array, 1, new SweepOptions { Threads = 1 });

        Assert.Equal("4b99175fc3a14910.json", Path.GetFileName(Finished(folder["cluster"]).Keys.Single()));
        PhynnCommand.Run("sweep-task", array, "2").Refused("there is no task 2");
    }

    private static Outcome Extend(string path, params string[] more) =>
        PhynnCommand.Run(["sweep", "--out", path, "--vary", "beta=1,2,3", "--epochs", "1", .. Settings[2..], .. more]);

    private string Copy(string name)
    {
        var source = Repository.PathOf("tests/Phynn.Cli.Tests/Released");
        foreach (var file in Directory.GetFiles(Path.Combine(source, name), "*", SearchOption.AllDirectories))
        {
            var copy = folder[Path.GetRelativePath(source, file)];
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }

        return folder[name];
    }
}
