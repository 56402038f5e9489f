using System.Net;

namespace Phynn.Cli.Tests.Reports;

public sealed class ReportTaskTests : IDisposable
{
    private readonly TemporaryFolder folder = new();
    private readonly HeardNotices heard = new();
    private readonly TrainingResult result;

    public ReportTaskTests()
    {
        var experiment = Experiment.Load().With("time.step", "tau_D/20").With("epochs", 2)
            .With("data.source", SmallRuns.WriteHostileTable(folder));
        result = experiment.Train(experiment.LoadData(), new TrainingOptions { Threads = 1, Folder = folder["run"] });
    }

    private ReportOptions Options => new() { Threads = 1, Listener = heard };

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_saved_model_gives_the_page_of_its_training_and_its_figures()
    {
        var first = Text(Report.Write(result, folder["run/report.html"]));

        var again = Report.Write(Model.Load(folder["run"]), options: Options with { FiguresFolder = folder["svg"] });

        Assert.Contains(FormattableString.Invariant($"<b>{result.TestScore:F4}</b>"), first, StringComparison.Ordinal);
        Assert.Equal(Path.Combine(folder["run"], "report.html"), again.Path);
        Assert.Equal(first, Text(again));
        Assert.Equal((7, 7), (again.SavedFigures, Directory.GetFiles(folder["svg"], "*.svg").Length));
        Assert.Empty(heard.Notices);
    }

    [Fact]
    public void The_notices_of_training_are_on_the_page_and_a_page_without_them_does_not_replace_it()
    {
        var noted = new TrainingResult(result.Model, result.Job, result.Data, result.Start, result.TestScores)
        {
            Notices = ["u was clipped to <0.5."],
        };
        var first = Report.Write(noted, folder["run/report.html"]);

        var second = Report.Write(Model.Load(folder["run"]), options: Options);

        Assert.Contains("u was clipped to <0.5.", Text(first), StringComparison.Ordinal);
        Assert.Equal("report-new.html", Path.GetFileName(second.Path));
        Assert.Contains("report.html is kept", Assert.Single(heard.Notices), StringComparison.Ordinal);
    }

    [Fact]
    public void Scoring_the_training_file_is_pointed_out_on_the_page_too()
    {
        Override[] overrides = [new("data.source", folder["hostile.csv"], "data")];

        var page = Text(Report.Write(result.Model, folder["page.html"], Options with { Overrides = overrides }));

        Assert.Contains(heard.Notices, notice => notice.Contains("trained on", StringComparison.Ordinal));
        Assert.All(heard.Notices, notice => Assert.Contains(notice, page, StringComparison.Ordinal));
    }

    [Fact]
    public void Data_that_have_changed_are_pointed_out_on_the_page_too()
    {
        File.WriteAllLines(folder["hostile.csv"], File.ReadAllLines(folder["hostile.csv"])[..^8]);

        var page = Text(Report.Write(result.Model, folder["page.html"], Options));

        Assert.Contains(heard.Notices, notice => notice.Contains("changed since training", StringComparison.Ordinal));
        Assert.All(heard.Notices, notice => Assert.Contains(notice, page, StringComparison.Ordinal));
    }

    [Fact]
    public void The_page_of_a_lone_model_file_lies_beside_it()
    {
        result.Model.Save(folder["lone.npz"]);

        Assert.Equal(folder["lone.npz.html"], Report.Write(Model.Load(folder["lone.npz"]), options: Options).Path);
    }

    [Theory]
    [InlineData("run/model.npz")]
    [InlineData("hostile.csv")]
    public void A_page_never_replaces_the_run_or_its_data(string name)
    {
        var before = File.ReadAllBytes(folder[name]);
        var onOtherData = Options with { Overrides = [new("data.source", "digits", "data")] };

        Refused("overwrite", () => Report.Write(result, folder[name]));
        Refused("overwrite", () => Report.Write(result.Model, folder[name], onOtherData));

        Assert.Equal(before, File.ReadAllBytes(folder[name]));
    }

    [Fact]
    public void Wrong_options_are_refused_before_anything_is_written()
    {
        var path = folder["page.html"];

        Refused("Give the page's path", () => Report.Write(result.Model));
        Refused("24 test examples", () => Report.Write(result.Model, path, Options with { Example = 0 }));
        Refused("Threads is 0", () => Report.Write(result.Model, path, Options with { Threads = 0 }));
        Refused(
            "is a file",
            () => Report.Write(result.Model, path, Options with { FiguresFolder = folder["hostile.csv"] }));

        Assert.False(File.Exists(path));
    }

    private static string Text(Report report) => WebUtility.HtmlDecode(File.ReadAllText(report.Path));

    private static void Refused(string text, Action write) =>
        Assert.Contains(text, Assert.Throws<InputException>(write).Message, StringComparison.Ordinal);
}
