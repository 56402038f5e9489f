using System.Collections.ObjectModel;
using Phynn.Studies.Sweeps;

namespace Phynn;

/// <summary>What a sweep's folder held at the moment that it was read.</summary>
public sealed class SweepResult
{
    /// <param name="plan">The runs that are wanted.</param>
    /// <param name="store">Those that have ended.</param>
    /// <param name="queued">Those that Slurm holds, each as "queued" or "running".</param>
    internal SweepResult(SweepPlan plan, TrialStore store, IReadOnlyDictionary<string, string> queued)
    {
        Plan = plan;
        Folder = store.Folder;
        Keys = [.. plan.Varied.Select(variation => variation.Key)];
        Runs = [.. plan.Rows.Select(row => Read(row, store, queued))];
        Points =
            [.. Runs.GroupBy(run => string.Join('\0', run.Row.Values)).Select(seeds => new SweepPoint([.. seeds]))];
        Tasks = [.. Points.SelectMany(point => point.Finished).Select(result => result.Task).Distinct().Order()];
    }

    /// <summary>The full path of the folder, which holds <c>results.csv</c> and <c>report.html</c>.</summary>
    public string Folder { get; }

    /// <summary>The varied keys, as they were given.</summary>
    public IReadOnlyList<string> Keys { get; }

    /// <summary>Every combination of the values, the last key changing fastest.</summary>
    public IReadOnlyList<SweepPoint> Points { get; }

    /// <summary>The runs of all the points, in their order.</summary>
    public IReadOnlyList<SweepRun> Runs { get; }

    /// <summary>The Slurm jobs that this call submitted: by its number, a line on each.</summary>
    public IReadOnlyDictionary<string, string> Jobs { get; internal init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>What the scores are: "accuracy" or "NRMSE". It is "score" if there are none yet, or both.</summary>
    public string ScoreName => Tasks.Count == 1 ? Scores.Name(Tasks[0]) : "score";

    /// <summary>The runs by status, in a line such as "12 runs: 10 done, 2 diverged".</summary>
    public string Tally => SweepRun.Tally(Runs);

    internal SweepPlan Plan { get; }

    /// <summary>The kinds of task among the results: one, unless the data vary.</summary>
    internal IReadOnlyList<TaskKind> Tasks { get; }

    /// <summary>The point with these values.</summary>
    internal SweepPoint this[params string[] values] => Points.First(point => point.Values.SequenceEqual(values));

    /// <summary>The points as a table of text, with a header.</summary>
    public override string ToString()
    {
        var table = SweepReport.Summary(this);
        var widths = table[0].Select((_, column) => table.Max(row => row[column].Length)).ToList();
        var lines = table.Select(row => string.Join("  ", row.Select((cell, i) => cell.PadRight(widths[i]))));
        return string.Join('\n', lines.Select(line => line.TrimEnd()));
    }

    private static SweepRun Read(SweepRow row, TrialStore store, IReadOnlyDictionary<string, string> queued)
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
        return new SweepRun(row, result, status);
    }
}
