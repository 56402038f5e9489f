using Phynn.Formats;

namespace Phynn.Cli.Sweeps;

/// <summary>The runs that share their values and differ in their seed.</summary>
/// <param name="Values">A value for each varied key.</param>
/// <param name="Runs">How many seeds were asked for.</param>
/// <param name="Finished">The results of those that are done or diverged, in the order of their seeds.</param>
internal sealed record SweepPoint(IReadOnlyList<string> Values, int Runs, IReadOnlyList<TrialResult> Finished)
{
    public bool IsComplete => Finished.Count == Runs;

    public int Diverged => Finished.Count(result => result.Status == TrialStatus.Diverged);

    public Scores Test => Over(result => result.Last?.TestScore);

    public Scores Validation => Over(result => result.Last?.ValidationScore);

    public Scores Over(Func<TrialResult, double?> measure) => Scores.Of(Finished.Select(measure));

    /// <summary>A measurement at each epoch.</summary>
    public IReadOnlyList<Scores> Curve(Func<EpochResult, double?> measure) =>
    [
        .. Enumerable.Range(0, Finished.Select(result => result.History.Count).DefaultIfEmpty().Max())
            .Select(epoch => Over(result => epoch < result.History.Count ? measure(result.History[epoch]) : null)),
    ];
}

/// <summary>What a sweep's folder holds at this moment.</summary>
internal sealed class SweepResults
{
    private readonly List<(SweepRow Row, TrialResult? Result, string Status)> rows = [];

    /// <param name="sweep">The runs that are wanted.</param>
    /// <param name="store">Those that have ended.</param>
    /// <param name="queued">Those that Slurm holds, each as "queued" or "running".</param>
    public SweepResults(Sweep sweep, TrialStore store, IReadOnlyDictionary<string, string> queued)
    {
        Sweep = sweep;
        foreach (var row in sweep.Rows)
        {
            var id = row.Trial.Id;
            var result = store.Read(id);
            var status = result?.Status switch
            {
                TrialStatus.Done => "done",
                TrialStatus.Diverged => "diverged",
                _ when queued.TryGetValue(id, out var state) => state,
                _ when store.IsClaimed(id) => "running",
                TrialStatus.Failed => "failed",
                _ => "missing",
            };
            rows.Add((row, result, status));
        }

        Points =
        [
            .. rows.GroupBy(entry => string.Join('\0', entry.Row.Values)).Select(seeds => new SweepPoint(
                seeds.First().Row.Values,
                seeds.Count(),
                [.. seeds.Select(entry => entry.Result).OfType<TrialResult>().Where(result => result.IsFinished)])),
        ];
        Tasks = [.. Points.SelectMany(point => point.Finished).Select(result => result.Task).Distinct().Order()];
    }

    public Sweep Sweep { get; }

    public IReadOnlyList<SweepPoint> Points { get; }

    /// <summary>The kinds of task among the results: one, unless the data vary.</summary>
    public IReadOnlyList<TaskKind> Tasks { get; }

    public string ScoreName => Tasks.Count == 1 ? Scores.Name(Tasks[0]) : "score";

    public IEnumerable<(Trial Trial, string Status, string? Message)> Runs =>
        rows.Select(entry => (entry.Row.Trial, entry.Status, entry.Result?.Message));

    /// <summary>The point with these values.</summary>
    public SweepPoint this[params string[] values] => Points.First(point => point.Values.SequenceEqual(values));

    /// <summary>Such as "12 runs: 10 done, 2 diverged".</summary>
    public static string Tally(IEnumerable<string> statuses)
    {
        var counts = statuses.CountBy(status => status).OrderBy(pair => pair.Key != "done").ToList();
        var total = counts.Sum(pair => pair.Value);
        var list = string.Join(", ", counts.Select(pair => $"{pair.Value} {pair.Key}"));
        return $"{total} run{(total == 1 ? "" : "s")}: {list}";
    }

    public void WriteCsv(string path)
    {
        var columns = Columns().ToList();
        CsvWriter.WriteFile(path, csv =>
        {
            var keys = Sweep.Varied.Select(variation => variation.Key);
            csv.Row([.. keys, "seed", "status", .. columns.Select(column => column.Name), "run", "message"]);
            foreach (var (row, result, status) in rows)
            {
                row.Values.ToList().ForEach(value => csv.Text(value));
                csv.Number(row.Seed).Text(status);
                foreach (var value in columns.Select(column => result is null ? null : column.Of(result)))
                {
                    _ = value is { } number && double.IsFinite(number) ? csv.Number(number) : csv.Text("");
                }

                // The folder's name goes in front, or a spreadsheet would read an identity such as 12e34 as a number.
                csv.Text($"runs/{row.Trial.Id}").Text(result?.Message?.ReplaceLineEndings(" ") ?? "").EndRow();
            }
        });
    }

    private IEnumerable<(string Name, Func<TrialResult, double?> Of)> Columns()
    {
        foreach (var task in Tasks)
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
            ("refined_accuracy", result => result.RefinedScore),
            ("correlation", result => result.Correlation),
            ("rule_seconds", result => result.Cost?.RuleSeconds),
            ("step_seconds", result => result.Cost?.StepSeconds),
        ];
        var finished = Points.SelectMany(point => point.Finished).ToList();
        foreach (var column in probed.Where(column => finished.Any(result => column.Of(result) is not null)))
        {
            yield return column;
        }
    }
}
