using System.Globalization;
using Phynn.Studies.Sweeps;
using static Phynn.Cli.Tests.Sweeps.SmallSweep;

namespace Phynn.Cli.Tests.Sweeps;

public sealed class SweepCommandTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    private string Out => folder["sweep"];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Each_row_is_what_train_gives_for_its_settings()
    {
        var json =
            Run(Out, "--vary", "beta=1,3", "--vary", "method=dfa,elm", "--seeds", "2", "--seed", "4", "--json").Json;

        Assert.Equal(["1", "1", "1", "1", "3", "3", "3", "3"], Column(Out, "beta"));
        Assert.Equal(["dfa", "dfa", "elm", "elm", "dfa", "dfa", "elm", "elm"], Column(Out, "method"));
        Assert.Equal(["4", "5", "4", "5", "4", "5", "4", "5"], Column(Out, "seed"));
        var scores =
            Column(Out, "test_accuracy").Select(text => double.Parse(text, CultureInfo.InvariantCulture)).ToList();
        var alone = PhynnCommand.Run(
            ["train", .. Settings, "--set", "beta=3", "--seed", "5", "--out", folder["run"], "--json"]);
        Assert.Equal(alone.Json.GetProperty("test_accuracy").GetDouble(), scores[5]);

        var point = json.GetProperty("points")[2];
        Near.Equal((scores[4] + scores[5]) / 2, point.GetProperty("test_accuracy").GetDouble(), 1e-12);
        Near.Equal(Math.Abs(scores[4] - scores[5]) / Math.Sqrt(2), point.GetProperty("spread").GetDouble(), 1e-12);
        Assert.Contains("Map of beta and method", File.ReadAllText(Path.Combine(Out, "report.html")));
    }

    [Fact]
    public void Run_again_it_does_only_what_is_missing()
    {
        Run(Out, "--vary", "beta=1,2").Succeeded();
        var scores = Column(Out, "loss");
        var before = Finished(Out);
        File.Delete(before.Keys.First());
        Assert.Contains("1 done, 1 missing", PhynnCommand.Run("sweep", "--out", Out, "--status").Succeeded().Output);

        PhynnCommand.Run("sweep", "--out", Out).Succeeded();
        Assert.Equal(scores, Column(Out, "loss"));
        Run(Out, "--vary", "beta=1,2.0,3").Succeeded();

        Assert.Equal(["done", "done", "done"], Column(Out, "status"));
        Assert.Equal(3, Finished(Out).Count);
        Assert.Equal([before.Last()], Finished(Out).Intersect(before));
    }

    [Fact]
    public void A_diverged_run_is_a_marked_row_and_is_not_tried_again()
    {
        var file = folder.Write("runaway.toml", """
            extends = "optoelectronic"
            parameters.a = 0
            system.equations = "dr/dt = (-r + beta*cos(u1*r(t - tau_D) + u2)^2 + a*r^2)/tau_L"
            """);
        Run(Out, file, "--vary", "a=100,0").Succeeded();
        var before = Finished(Out);
        Run(Out, file, "--vary", "a=100,0").Succeeded();

        Assert.Equal(["diverged", "done"], Column(Out, "status"));
        Assert.Equal([true, false], Column(Out, "test_accuracy").Select(string.IsNullOrEmpty));
        Assert.Equal(before, Finished(Out));
    }

    [Fact]
    public void A_run_that_another_process_holds_is_left_to_it()
    {
        Run(Out, "--vary", "beta=1").Succeeded();
        var id = Path.GetFileName(Column(Out, "run")[0]);
        var store = new TrialStore(Out);
        store.Forget(id);
        using (store.Claim(id))
        {
            Run(Out, "--vary", "beta=1,2").Succeeded();
            Assert.Equal(["running", "done"], Column(Out, "status"));
            Run(Out, "--vary", "beta=1,2", "--overwrite").Refused("under way");
        }

        Run(Out, "--vary", "beta=1,2").Succeeded();
        Assert.Equal(["done", "done"], Column(Out, "status"));
    }

    [Fact]
    public void A_folder_with_other_settings_or_data_is_taken_only_when_asked()
    {
        string Table(int shift) =>
            "x,y\n" + string.Concat(Enumerable.Range(0, 40).Select(i => $"{(i * 7 % 40) + shift},{i * 0.37 % 1:F3}\n"));
        string[] sweep = ["--data", folder.Write("it's $data.csv", Table(0)), "--vary", "beta=1"];
        Run(Out, sweep).Succeeded();
        var score = Column(Out, "test_nrmse");

        Run(Out, [.. sweep, "--set", "sigma=0.1"]).Refused("other keys or settings", "--overwrite");
        folder.Write("it's $data.csv", Table(1));
        Run(Out, sweep).Refused("not the data", "--overwrite");
        Assert.Equal(score, Column(Out, "test_nrmse"));

        var before = Finished(Out);
        Run(Out, [.. sweep, "--overwrite"]).Succeeded();
        Assert.NotEqual(before, Finished(Out));
    }

    [Theory]
    [InlineData("{}")]
    [InlineData("null")]
    [InlineData("{\"status\": \"Do")]
    public void A_damaged_result_is_named_and_never_counted(string text)
    {
        Run(Out, "--vary", "beta=1").Succeeded();
        var path = Finished(Out).Keys.Single();
        File.WriteAllText(path, text);

        Run(Out, "--vary", "beta=1").Refused(path, "damaged");
    }

    [Fact]
    public void Models_are_kept_when_asked()
    {
        Run(Out, "--vary", "beta=1").Succeeded();
        Run(Out, "--vary", "beta=1,2", "--keep-models").Succeeded();

        var runs = Column(Out, "run").Select(run => Path.Combine(Out, run)).ToList();
        Assert.False(Directory.Exists(runs[0]));
        var score = PhynnCommand.Run("eval", runs[1], "--json").Json.GetProperty("test_accuracy").GetDouble();
        Assert.Equal(double.Parse(Column(Out, "test_accuracy")[1], CultureInfo.InvariantCulture), score);
    }

    [Fact]
    public void Values_stay_text_in_the_table_and_the_page()
    {
        Run(Out, "--vary", "description==SUM(A1),<script>x</script>").Succeeded();

        Assert.Equal("'=SUM(A1)", Column(Out, "description")[0]);
        var page = File.ReadAllText(Path.Combine(Out, "report.html"));
        Assert.DoesNotContain("<script>", page);
        Assert.Contains("&lt;script&gt;", page);
    }

    [Theory]
    [InlineData("Did you mean 'beta'", "--vary", "betta=1,2")]
    [InlineData("varied twice", "--vary", "beta=1", "--vary", "parameters.beta=2")]
    [InlineData("--seeds N", "--vary", "seed=1,2")]
    [InlineData("--vary method=dfx", "--vary", "method=dfa,dfx")]
    [InlineData("time.step=2 ms", "--vary", "time.step=5 us,2 ms")]
    [InlineData("absent.csv", "--vary", "data.source=digits,absent.csv")]
    [InlineData("the limit is 20,000", "--vary", "beta=1..200", "--vary", "sigma=1..200")]
    [InlineData("say what to vary")]
    [InlineData("Add --slurm", "--vary", "beta=1", "--partition", "main")]
    [InlineData("under --array", "--vary", "beta=1", "--slurm", "--sbatch", "arr=0-3")]
    [InlineData("long option", "--vary", "beta=1", "--slurm", "--sbatch", "-p main")]
    public void Bad_input_is_refused_before_anything_is_written(string message, params string[] arguments)
    {
        Run(Out, arguments).Refused(message);
        Assert.False(Directory.Exists(Out));
    }
}
