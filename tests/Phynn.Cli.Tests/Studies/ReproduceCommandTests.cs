using System.Text.RegularExpressions;
using System.Xml.Linq;
using Phynn.Cli.Tests.Sweeps;
using Phynn.Studies.Paper;
using Phynn.Studies.Sweeps;

namespace Phynn.Cli.Tests.Studies;

public sealed partial class ReproduceCommandTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_quick_run_does_every_study_and_gives_no_verdicts()
    {
        var json = Reproduce("--quick", "--json").Json;

        var runs = json.GetProperty("runs").EnumerateObject().Where(status => status.Value.GetInt32() > 0);
        Assert.Equal(["done"], runs.Select(status => status.Name));
        var verdicts = json.GetProperty("verdicts").EnumerateObject().ToList();
        Assert.Equal(Study.All.Select(study => study.Name), verdicts.Select(verdict => verdict.Name));
        Assert.All(verdicts, verdict => Assert.Null(verdict.Value.GetString()));
        Assert.DoesNotContain("Verdict", File.ReadAllText(folder["report.html"]));

        var sections = File.ReadAllText(folder["report.md"]).Split("\n### ")[1..];
        Assert.Equal(Study.All.Count, sections.Length);
        Assert.All(sections, section =>
        {
            Assert.DoesNotMatch(@"\| (none|–)[^|]*\|\n", section);
            Assert.NotEmpty(Pictures().Matches(section));
            Assert.All(Pictures().Matches(section), match => Assert.Equal("svg", Root(match.Groups[1].Value)));
        });

        // The files that the report leaves are ordinary experiment files.
        Assert.Equal(784, Experiment.Load(folder["experiments/bench-constants.toml"]).Setup.Grid.InputSteps);
    }

    [SkippableFact]
    public void The_NumPy_peer_is_timed_where_Python_has_it()
    {
        Python.Require("numpy", "scipy");

        Assert.All(["dfa", "adjoint"], method => Assert.True(NumpyPeer.RuleSeconds(method, 8) > 0));
    }

    [SkippableFact]
    public void A_timing_that_lacked_NumPy_is_taken_once_it_is_there()
    {
        Python.Require("numpy", "scipy");
        var part = new CostStudy().Parts.Single(part => part.Probes.Numpy);
        var plan = new ReproductionPlan(Quick: true, Seeds: 1, []);
        var trial = plan.Plan(part, new Dictionary<string, string>()).Trials[0];
        var scheduler = new Scheduler(folder.Path, new SweepOptions { Listener = new NoticeLog(null) }, default);
        var data = trial.Experiment.LoadData().Fingerprint;
        scheduler.Store.Write(trial.Id, new TrialResult(TrialStatus.Done) { Data = data });

        var result = scheduler.RunAndGather([trial], _ => { }, () => scheduler.Store.Read(trial.Id));

        Assert.True(result!.NumpySeconds > 0);
    }

    [Fact]
    public void A_folder_gathers_studies_and_shares_their_runs()
    {
        Reproduce("learning", "--quick").Succeeded();
        var before = SmallSweep.Finished(folder.Path);
        Reproduce("alignment", "--quick").Succeeded();

        Assert.Equal(before, SmallSweep.Finished(folder.Path));
        Assert.Equal(2, File.ReadAllLines(folder["report.md"]).Count(line => line.StartsWith('#')));
        Reproduce("alignment").Refused("with --quick");
        PhynnCommand.Run("sweep", "--vary", "beta=1", "--out", folder.Path).Refused("from something else");
    }

    [Theory]
    [InlineData("Did you mean 'noise'", "nose")]
    [InlineData("expected NAME=PATH", "--data", "cifar=somewhere")]
    [InlineData("mnist has 60000 and 10000", "terms", "--data", "digits")]
    [InlineData("only the built-in data", "--quick", "--data", "digits")]
    [InlineData("no study was run", "--status")]
    public void Bad_input_is_refused_before_anything_is_written(string message, params string[] arguments)
    {
        Reproduce(arguments).Refused(message);
        Assert.Empty(Directory.GetFileSystemEntries(folder.Path));
    }

    [Fact]
    public void The_manual_has_every_study_and_the_figures_that_it_shows()
    {
        var page = Repository.Read("docs/reproduction.md");

        Assert.All(Study.All, study => Assert.Contains($"### {study.Title}\n", page));
        Assert.All(
            Pictures().Matches(page), match => Assert.StartsWith("<svg", Repository.Read($"docs/{match.Groups[1]}")));
    }

    [GeneratedRegex(@"\]\((figures/.*\.svg)\)")]
    private static partial Regex Pictures();

    private string Root(string figure) => XDocument.Load(folder[figure]).Root!.Name.LocalName;

    private Outcome Reproduce(params string[] arguments) =>
        PhynnCommand.Run(["reproduce", "--out", folder.Path, "--quiet", .. arguments]);
}
