using Phynn.Formats;

namespace Phynn.Studies.Sweeps;

/// <summary>A sweep's results.csv: a row for each run.</summary>
internal static class ResultsCsv
{
    public static void Write(string path, SweepResult sweep)
    {
        var columns = Columns(sweep).ToList();
        CsvWriter.WriteFile(path, csv =>
        {
            var measured = columns.Select(column => column.Name);
            csv.Row([.. sweep.Keys, "seed", "status", .. measured, "run", "message", "version"]);
            foreach (var run in sweep.Runs)
            {
                run.Row.Values.ToList().ForEach(value => csv.Text(value));
                csv.Number(run.Seed).Text(run.Status);
                foreach (var value in columns.Select(column => run.Result is null ? null : column.Of(run.Result)))
                {
                    _ = value is { } number && double.IsFinite(number) ? csv.Number(number) : csv.Text("");
                }

                // The folder's name goes in front, or a spreadsheet would read an identity such as 12e34 as a number.
                csv.Text($"runs/{run.Id}").Text(run.Message?.ReplaceLineEndings(" ") ?? "");
                csv.Text(run.Version ?? "").EndRow();
            }
        });
    }

    private static IEnumerable<(string Name, Func<TrialResult, double?> Of)> Columns(SweepResult sweep)
    {
        foreach (var task in sweep.Tasks)
        {
            var score = Scores.Name(task).ToLowerInvariant();
            yield return ($"test_{score}", result => result.Task == task ? result.Last?.TestScore : null);
            yield return ($"validation_{score}", result => result.Task == task ? result.Last?.ValidationScore : null);
            yield return ($"train_{score}", result => result.Task == task ? result.Last?.TrainScore : null);
        }

        yield return ("loss", result => result.Last?.Loss);
        yield return ("alignment", result => result.Last?.Alignment);
        yield return ("epochs", result => result.Last?.Epoch);
        yield return ("seconds", result => result.Last is null ? null : Math.Round(result.Seconds, 3));

        (string Name, Func<TrialResult, double?> Of)[] probed =
        [
            ("test_nmse", result => result.Nmse),
            ("refined_accuracy", result => result.RefinedScore),
            ("correlation", result => result.Correlations?.Pearson),
            ("published_correlation", result => result.Correlations?.Published),
            ("rule_seconds", result => result.Cost?.RuleSeconds),
            ("step_seconds", result => result.Cost?.StepSeconds),
            ("numpy_seconds", result => result.NumpySeconds),
        ];
        var finished = sweep.Points.SelectMany(point => point.Finished).ToList();
        foreach (var column in probed.Where(column => finished.Any(result => column.Of(result) is not null)))
        {
            yield return column;
        }
    }
}
