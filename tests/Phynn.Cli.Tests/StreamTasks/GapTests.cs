using System.Globalization;

namespace Phynn.Cli.Tests.StreamTasks;

public sealed class GapTests : StreamFiles
{
    private static readonly double[] U = Uniform(1003);

    [Theory]
    [InlineData("fill", "elm")]
    [InlineData("drop", "adjoint")]
    public void A_row_without_its_target_is_played_so_the_rows_after_it_can_recall_it(string missing, string method)
    {
        var outcome = Train(
            Recall(k => k % 4 == 3), "--target", "y", "--set", $"data.missing={missing}", "--method", method,
            "--epochs", "1", "--json");

        Assert.InRange(outcome.Json.GetProperty("test_nmse").GetDouble(), 0, 0.02);
        Near.Equal(0, outcome.Json.GetProperty("baseline_nrmse").GetDouble(), 1e-4);
        Assert.Contains("missing in 250 of 1,000 rows", outcome.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("elm")]
    [InlineData("dfa")]
    public void A_row_without_its_label_is_played_too(string method)
    {
        var data = Table("u,label", 1000, k => $"{U[k + 3]},{(k % 3 == 0 ? "" : U[k] > 0 ? "up" : "down")}");

        var json = Train(data, "--set", "data.missing=drop", "--method", method, "--epochs", "1", "--json").Json;

        Assert.InRange(json.GetProperty("test_accuracy").GetDouble(), 0.9, 1);
        PhynnCommand.Run("export", Run).Succeeded();
    }

    [Fact]
    public void The_test_part_is_a_share_of_the_rows_that_have_a_target()
    {
        Train(Recall(k => k >= 500), "--target", "y", "--set", "data.missing=drop");

        Assert.Equal(100, PhynnCommand.Run("eval", Run, "--json").Json.GetProperty("test_examples").GetInt32());
    }

    [Fact]
    public void The_rows_that_predict_marks_as_scored_give_the_score_of_eval()
    {
        Train(Recall(_ => false), "--target", "y", "--set", "data.missing=drop", "--set", "washout=10");
        var holed = Table("u,y", 100, k => $"{(k == 50 ? null : U[k + 3])},{(k == 30 ? null : U[k] + 0.5)}", "b.csv");

        var table = PhynnCommand.Run("predict", Run, "--data", holed).Succeeded().Output;
        var score = PhynnCommand.Run("eval", Run, "--data", holed, "--json");

        string[][] rows = [.. table.Trim().Split('\n').Select(line => line.Trim().Split(','))];
        Assert.Equal(["prediction", "target", "source", "scored"], rows[0]);
        Assert.Equal(
            [.. Enumerable.Range(1, 10), 31, .. Enumerable.Range(52, 10)],
            rows.Where(row => row[3] == "0").Select(row => int.Parse(row[2], CultureInfo.InvariantCulture)));
        var scored = Numbers(string.Join('\n', rows.Where(row => row[3] != "0").Select(row => string.Join(',', row))));
        var mean = scored.Average(row => row[1]);
        Near.Equal(
            scored.Sum(row => Math.Pow(row[0] - row[1], 2)) / scored.Sum(row => Math.Pow(row[1] - mean, 2)),
            score.Json.GetProperty("test_nmse").GetDouble(),
            1e-5);
        Assert.Contains("2 unbroken pieces", score.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_free_run_needs_a_washout_of_unbroken_rows()
    {
        Train(Table("x", 600, k => $"{Math.Sin(0.3 * k)}"), "--set", "washout=30");
        Outcome Ahead(int rows, int gap) => PhynnCommand.Run(
            "predict", Run, "--ahead", "3", "--set", "data.missing=drop", "--data",
            Table("x", rows, k => $"{(k == gap ? double.NaN : Math.Sin(0.3 * k))}", "b.csv"));

        Ahead(29, gap: -1).Refused("washout of 30", "only 29 rows");
        Ahead(100, gap: 96).Refused("only 3 rows after row 97, which was dropped", "data.missing=fill");
        Ahead(100, gap: 69).Succeeded();
    }

    [Theory]
    [InlineData(1000, "far outside the range")]
    [InlineData(0.001, "vary far less")]
    public void Inputs_in_another_unit_than_those_of_training_get_a_notice(double factor, string notice)
    {
        var usual = Recall(_ => false);
        Train(usual, "--target", "y");
        var other = Table("u,y", 1000, k => $"{factor * U[k + 3]},{U[k]}", "b.csv");
        string[][] commands =
            [["eval", Run], ["predict", Run], ["train", "--from", Run, "--out", Files["more"], "--threads", "1"]];

        Assert.All(commands, command => Assert.Contains(
            notice, PhynnCommand.Run([.. command, "--data", other]).Succeeded().Errors, StringComparison.Ordinal));
        Assert.DoesNotContain(notice, PhynnCommand.Run("eval", Run, "--data", usual).Errors, StringComparison.Ordinal);
    }

    // The target is the input of three rows before.
    private string Recall(Func<int, bool> lacks) => Table("u,y", 1000, k => $"{U[k + 3]},{(lacks(k) ? null : U[k])}");
}
