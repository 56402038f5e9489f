using System.Globalization;
using Phynn.Data;

namespace Phynn.Tests.Runs;

public sealed class ForecastTests : IDisposable
{
    private static readonly Experiment Quick =
        Experiment.Load().With("time.step", "tau_D/48").With("epochs", 4).With("training.alignment", false);

    private readonly TemporaryFolder folder = new();
    private readonly Heard heard = [];

    private TrainingOptions Options => new() { Threads = 1, Listener = heard };

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_filter_of_an_autoregressive_series_has_its_coefficients()
    {
        var data = Dataset.FromSeries(
            Series(20_000, (past, _, noise) => 5 + (0.5 * past[^1]) - (0.3 * past[^2]) + noise));

        var filter = Autoregression.Fit(data.Train, data.Schema)!;

        double[] expected = [.. new double[14], -0.3, 0.5];
        Assert.All(expected.Zip(filter.Weights), pair => Assert.Equal(pair.First, pair.Second, 0.02));
        Assert.Equal(5, filter.Bias[0], 0.15);
    }

    [Fact]
    public void A_trend_is_forecast_to_within_its_noise_though_the_test_part_lies_above_all_training()
    {
        var result = Quick.Train(Dataset.FromSeries(Series(500, (_, k, noise) => (0.5 * k) + noise)), Options);

        // The noise is 1, and the last 97 values spread by 0.5·97/√12. Repeating errs by √(2 + 0.5²).
        const double Spread = 14;
        Assert.InRange(result.TestScore * Spread, 0.8, 1.25);
        Assert.InRange(result.LastValueScore!.Value * Spread, 1.25, 1.75);
    }

    [Fact]
    public void A_random_walk_ties_with_its_last_value_and_a_notice_says_so()
    {
        var result = Quick.Train(Dataset.FromSeries(Series(500, (past, _, noise) => past[^1] + noise)), Options);

        Assert.Equal(result.LastValueScore, result.TestScore);
        Assert.Contains(heard, text => text.Contains("no better than repeating the last", StringComparison.Ordinal));
    }

    [Fact]
    public void The_device_corrects_what_no_filter_can_and_a_resumed_run_and_the_saved_model_agree()
    {
        var data = Dataset.FromSeries(
            Series(1500, (past, k, _) => k == 0 ? 0.3 : 3.9 * past[^1] * (1 - past[^1])), null, new() { Window = 2 });
        var experiment = Quick.With("method", "adjoint").With("epochs", 12);
        var here = Options with { Folder = folder["run"] };
        using var stop = new CancellationTokenSource();
        var watcher = new SmallRun.Watcher(now =>
        {
            if (now.Epoch == 8)
            {
                stop.Cancel();
            }
        });
        Assert.Throws<OperationCanceledException>(() => experiment.Train(data, here, watcher, stop.Token));

        var resumed = experiment.Train(data, here with { Resume = true });

        Assert.True(resumed.TestScore < 0.5 * resumed.BaselineScore, $"{resumed.TestScore} {resumed.BaselineScore}");
        Assert.Equal(experiment.Train(data, Options).Model.Readout.ToArray(), resumed.Model.Readout.ToArray());
        Assert.Equal(resumed.TestScore, Model.Load(folder["run"]).Evaluate(data), 1e-4);
    }

    [Fact]
    public void A_forecast_that_the_first_release_began_is_resumed_without_a_filter()
    {
        var values = Series(200, (past, _, noise) => (0.9 * past[^1]) + noise);
        var here = Options with { Folder = folder["run"] };
        var begun = Quick.Train(Dataset.FromSeries(values), here);
        Assert.NotNull(begun.Model.Architecture.Shortcut);
        var checkpoint = Phynn.Runs.Checkpoint.Read(folder["run/checkpoint.npz"]);
        (checkpoint with { KnowsRecordings = false, State = null }).Write(folder["run/checkpoint.npz"]);

        var resumed = Quick.Train(Dataset.FromSeries(values), here with { Resume = true });

        var direct = Quick.With("training.shortcut", false).Train(Dataset.FromSeries(values), Options);
        Assert.Null(resumed.Model.Architecture.Shortcut);
        Assert.Equal(direct.TestScore, resumed.TestScore);
    }

    [Fact]
    public void Predictions_come_with_the_truth_and_the_time_which_goes_on_past_the_end()
    {
        var months = Enumerable.Range(0, 60).Select(k => $"{2000 + (k / 12)}-{(k % 12) + 1:00},{100 + (k * k % 17)}\n");
        var path = folder.Write("sales.csv", "month,sales\n" + string.Concat(months));
        var model = Quick.Train(Dataset.Load(path), Options).Model;

        var (all, own) = (Table(model.With("data.source", path)), Table(model));

        Assert.Equal("target,source,time", all[0]);
        Assert.Equal("101,17,2001-05", all[1]);
        Assert.Equal(["113,60,2004-12", ",61,2005-01"], all[^2..]);
        Assert.Equal(["target,time", "113,2004-12"], [own[0], own[^1]]);
    }

    [Fact]
    public void Other_data_are_read_with_the_options_of_training()
    {
        var rows = Enumerable.Range(0, 40).Select(k => $"{k * k % 7}.5~{(k == 5 ? "" : $"{k % 3}.5")}~{k % 2}\n");
        var path = folder.Write("a.txt", "9~9~9\n" + string.Concat(rows));
        var options = new DataOptions { Missing = MissingValues.Fill, Separator = "~", SkipLines = 1, Header = false };
        var model = Quick.Train(Dataset.Load(path, options), Options).Model;

        var answers = model.With("data.source", path).EvaluateData(new EvaluationOptions { Listener = heard });

        Assert.Equal(40, answers.Count);
    }

    // x[k] from the values before it, and from noise of unit variance.
    private static double[] Series(int count, Func<List<double>, int, double, double> next)
    {
        var (random, values) = (new Random(3), new List<double> { 0, 0 });
        for (var k = 0; k < count; k++)
        {
            values.Add(next(values, k, Math.Sqrt(12) * (random.NextDouble() - 0.5)));
        }

        return [.. values[2..]];
    }

    // Without the prediction itself.
    private string[] Table(Model model)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        model.PredictData(new EvaluationOptions { Listener = heard }).WriteCsv(text);
        return [.. text.ToString().TrimEnd().Split('\n').Select(line => line.Split(',', 2)[1])];
    }
}
