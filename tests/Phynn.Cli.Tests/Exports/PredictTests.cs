using System.Globalization;

namespace Phynn.Cli.Tests.Exports;

public sealed class PredictTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_prediction_is_the_likeliest_class_and_is_right_as_often_as_eval_says()
    {
        var run = SmallRuns.Train(folder);

        var table = Table(PhynnCommand.Run("predict", run).Succeeded().Output);

        Assert.Equal(["prediction", .. Enumerable.Range(0, 10).Select(digit => $"p_{digit}"), "target"], table[0]);
        foreach (var row in table.Skip(1))
        {
            double[] probabilities = [.. row[1..^1].Select(Number)];
            Near.Equal(1, probabilities.Sum(), 1e-5);
            Assert.Equal(probabilities.Max(), probabilities[(int)Number(row[0])]);
        }

        var accuracy = PhynnCommand.Run("eval", run, "--json").Json.GetProperty("test_accuracy").GetDouble();
        Near.Equal(accuracy, table.Skip(1).Average(row => row[0] == row[^1] ? 1 : 0), 1e-12);
    }

    [Fact]
    public void Columns_are_matched_by_name_and_targets_are_not_needed()
    {
        var run = SmallRuns.Train(folder, "--data", SmallRuns.WriteRegressionTable(folder), "--target", "sum,product");
        var labelled = folder.Write("labelled.csv", "a,b,sum,product\n0.25,0.5,100.75,0.125\n1,0,101,0\n");
        var swapped = folder.Write("swapped.csv", "id,b,a\nfirst,0.5,0.25\nsecond,0,1\n");

        var full = Table(PhynnCommand.Run("predict", run, "--data", labelled).Succeeded().Output);
        PhynnCommand.Run("predict", run, "--data", swapped, "--out", folder["out.csv"]).Succeeded();

        Assert.Equal(["prediction", "prediction_2", "target", "target_2", "source"], full[0]);
        Assert.Equal(["100.75", "0.125", "1"], full[1][2..]);
        Near.Equal(100.75, Number(full[1][0]), 1, "a prediction in the file's own units");
        Assert.Equal(
            [["prediction", "prediction_2", "source"], [.. full[1][..2], "first"], [.. full[2][..2], "second"]],
            Table(File.ReadAllText(folder["out.csv"])));
        PhynnCommand.Run("predict", run, "--data", folder.Write("short.csv", "a,c\n1,2\n")).Refused("'b'");
    }

    [Fact]
    public void No_class_name_becomes_a_formula()
    {
        var run = SmallRuns.TrainOnHostileNames(folder);

        var table = PhynnCommand.Run("predict", run).Succeeded().Output;

        Assert.Contains("\"'=HYPERLINK(\"\"x\"\",1)\"", table, StringComparison.Ordinal);
        Assert.DoesNotMatch("(?m)(^|,)\"?[=@+]", table);
    }

    [Fact]
    public void Neither_the_data_nor_the_model_is_overwritten()
    {
        var run = SmallRuns.TrainOnHostileNames(folder);
        var data = folder["hostile.csv"];
        var before = File.ReadAllText(data);

        PhynnCommand.Run("predict", run, "--data", data, "--out", data).Refused("overwrite");
        PhynnCommand.Run("predict", run, "--out", Path.Combine(run, "history.csv")).Refused("overwrite");
        PhynnCommand.Run("predict", run, "--out", run).Refused("not a file");
        PhynnCommand.Run("predict", run, "--out", Path.Combine(data, "out.csv")).Refused("is a file");

        Assert.Equal(before, File.ReadAllText(data));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string[][] Table(string csv) =>
        [.. csv.TrimEnd().Split('\n').Select(line => line.TrimEnd('\r').Split(','))];
}
