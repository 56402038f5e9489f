using System.Net;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Phynn.Cli.Tests.Reports;

public sealed partial class ReportTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_classifier_s_report_has_its_result_figures_equations_and_settings()
    {
        var run = SmallRuns.Train(folder);

        var accuracy = PhynnCommand.Run("eval", run, "--json").Json.GetProperty("test_accuracy").GetDouble();
        var page = Page(run);
        Assert.Equal(
            ["learning-curve", "confusion-matrix", "alignment", "before-training", "after-training", "mask", "readout"],
            Figures(page));
        Assert.Contains($"<b>{accuracy:F4}</b> <span>test accuracy", page, StringComparison.Ordinal);
        Assert.Contains($"{Math.Round(accuracy * 359)} of 359 test examples", page, StringComparison.Ordinal);
        Assert.Contains("dh/dt = r/tau_H", page, StringComparison.Ordinal);
        Assert.Contains("step = \"tau_D/20\"", WebUtility.HtmlDecode(page), StringComparison.Ordinal);
    }

    [Fact]
    public void A_forecast_is_drawn_against_the_truth()
    {
        var values = Enumerable.Range(0, 200).Select(i => i * i % 17);
        var series = folder.Write("series.csv", "volts\n" + string.Join('\n', values));

        var run = SmallRuns.Train(folder, "--data", series, "--set", "window=4", "--set", "task=regression");

        Assert.Equal(["learning-curve", "predicted-against-true", "forecast"], Figures(Page(run)).Take(3));
        Assert.Contains("Predicted volts", Page(run), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("two-modulator", "time.step=tau_D/40")]
    [InlineData("multilayer", "batch=100")]
    [InlineData("oscillators", "batch=100")]
    public void The_report_is_made_again_from_the_model_alone(string experiment, string setting)
    {
        var run = SmallRuns.TrainExperiment(folder, experiment, "--set", setting, "--set", "train_limit=100");

        PhynnCommand.Run("report", run, "--out", folder["again.html"], "--figures", folder["figures"]).Succeeded();

        Assert.Equal(Page(run), File.ReadAllText(folder["again.html"]));
        Assert.All(
            Figures(Page(run)),
            name => Assert.Equal("svg", XDocument.Load(folder[$"figures/{name}.svg"]).Root!.Name.LocalName));
        Assert.Contains("after-training", Figures(Page(run)));
    }

    [Fact]
    public void Without_its_data_a_model_still_has_a_report_and_the_first_one_is_kept()
    {
        var run = SmallRuns.TrainOnHostileNames(folder);
        var first = Page(run);
        File.Delete(folder["hostile.csv"]);

        var outcome = PhynnCommand.Run("report", run).Succeeded();

        Assert.Contains("hostile.csv", outcome.Errors, StringComparison.Ordinal);
        Assert.Equal(first, Page(run));
        var second = File.ReadAllText(Path.Combine(run, "report-new.html"));
        Assert.Equal(Figures(first).Except(["confusion-matrix"]), Figures(second));
    }

    [Fact]
    public void A_run_that_diverged_has_a_report_that_says_so()
    {
        var file = folder.Write("away.toml", "[system]\nequations = 'dr/dt = 5*r^2 + 1'\n[time]\nstep = 0.1\nend = 10");
        string[] unprobed = ["--set", "drive_spread=0.1", "--method", "adjoint"];
        PhynnCommand.Run(["train", file, "--out", folder["run"], .. unprobed]).Failed("NaN or infinite");

        PhynnCommand.Run("report", folder["run"]).Succeeded();

        Assert.Equal(["mask", "readout"], Figures(Page(folder["run"])));
        Assert.Contains("became NaN or infinite", Page(folder["run"]), StringComparison.Ordinal);
    }

    [Fact]
    public void A_report_on_other_terms_says_so()
    {
        var run = SmallRuns.Train(folder);

        PhynnCommand.Run("report", run, "--set", "sigma=0.5", "--example", "7", "-o", folder["noisy.html"]).Succeeded();

        var result = PhynnCommand.Run("eval", run, "--set", "sigma=0.5", "--json").Json;
        var accuracy = result.GetProperty("test_accuracy").GetDouble();
        var page = File.ReadAllText(folder["noisy.html"]);
        Assert.All(
            ["Scored with sigma = 0.5", "test example 7", FormattableString.Invariant($"<b>{accuracy:F4}</b>")],
            text => Assert.Contains(text, page, StringComparison.Ordinal));
        PhynnCommand.Run("report", run, "--example", "360").Refused("359");
        PhynnCommand.Run("report", run, "--out", Path.Combine(run, "model.npz")).Refused("overwrite");
    }

    private static string Page(string run) => File.ReadAllText(Path.Combine(run, "report.html"));

    private static string[] Figures(string page) =>
        [.. DownloadName().Matches(page).Select(match => match.Groups[1].Value)];

    [GeneratedRegex("download=\"([a-z0-9-]+).svg\"")]
    private static partial Regex DownloadName();
}
