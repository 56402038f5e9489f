namespace Phynn.Cli.Tests.StreamTasks;

public sealed class AheadTests : StreamFiles
{
    [Theory]
    [InlineData("data.horizon=1", false)]
    [InlineData("data.horizon=1", true)]
    [InlineData("data.horizon=3", false)]
    [InlineData("data.horizon=3", true)]
    [InlineData("data.features=y,x", true)]
    public void A_free_run_goes_on_round_a_circle_from_the_row_after_the_last(string setting, bool fromFile)
    {
        var data = Circle();
        Train(data, "--target", "x,y", "--set", setting);

        var table = PhynnCommand.Run(["predict", Run, "--ahead", "40", .. fromFile ? new[] { "--data", data } : []])
            .Succeeded().Output;

        Assert.StartsWith("prediction,prediction_2,", table, StringComparison.Ordinal);
        var (rows, steps) = (Numbers(table), Enumerable.Range(600, 40).ToList());
        Near.Equal(steps.Select(k => Math.Cos(0.3 * k)), rows.Select(row => row[0]), 0.01);
        Near.Equal(steps.Select(k => 5 + (2 * Math.Sin(0.3 * k))), rows.Select(row => row[1]), 0.02);
        Near.Equal(steps.Select(k => 0.5 * k), rows.Select(row => row[^1]), 1e-9);
    }

    [Fact]
    public void Each_series_has_a_future_of_its_own()
    {
        Train(Table("x", 600, k => $"{Math.Sin(0.3 * k)}"));
        var two = Table("series,x", 500, k => $"{k / 300},{Math.Sin(0.3 * k)}", "two.csv");

        var rows = Numbers(PhynnCommand.Run("predict", Run, "--data", two, "--ahead", "2").Succeeded().Output);

        Near.Equal(new[] { 300, 301, 500, 501 }.Select(k => Math.Sin(0.3 * k)), rows.Select(row => row[0]), 0.01);
        Assert.Equal([[301, 0], [302, 0], [201, 1], [202, 1]], rows.Select(row => row[1..]));
    }

    [Fact]
    public void A_model_of_windows_runs_freely_too()
    {
        var data = Table("x", 300, k => $"{Math.Sin(0.3 * k)}");
        PhynnCommand.Run("train", "--data", data, "--epochs", "1", "--set", "time.step=tau_D/20", "--out", Run)
            .Succeeded();

        var rows = Numbers(PhynnCommand.Run("predict", Run, "--ahead", "30").Succeeded().Output);

        Near.Equal(Enumerable.Range(300, 30).Select(k => Math.Sin(0.3 * k)), rows.Select(row => row[0]), 0.01);
    }

    [Theory]
    [InlineData("narma10", "does not predict its input 'u'")]
    [InlineData("channel", "predicts classes")]
    public void A_loop_that_cannot_be_closed_is_refused_with_the_reason(string data, string reason)
    {
        Train(data, "--set", "train_limit=500", "--set", "test_limit=500");

        PhynnCommand.Run("predict", Run, "--ahead", "5").Refused("--ahead", reason);
    }

    [Fact]
    public void The_report_draws_the_prediction_and_the_free_run()
    {
        Train(Circle());
        var page = File.ReadAllText(Path.Combine(Run, "report.html"));

        PhynnCommand.Run("report", Run, "--figures", Files["svg"], "--out", Files["again.html"]).Succeeded();

        Assert.Contains("stays near the truth for all 60 rows", page, StringComparison.Ordinal);
        Assert.Contains("repeating the last value", page, StringComparison.Ordinal);
        Assert.DoesNotContain("Learning curve", page, StringComparison.Ordinal);
        Assert.True(File.Exists(Files["svg/prediction-over-truth.svg"]) && File.Exists(Files["svg/free-run.svg"]));
    }
}
