using Phynn.Studies.Sweeps;

namespace Phynn;

/// <summary>How one run of a sweep or a study stands.</summary>
public sealed class SweepRun
{
    internal SweepRun(SweepRow row, TrialResult? result, string status)
    {
        Row = row;
        Result = result;
        Status = status;
    }

    /// <summary>What sets it apart from the others, such as "beta=2, seed 3".</summary>
    public string Label => Row.Trial.Label;

    /// <summary>Its seed of training.</summary>
    public long Seed => Row.Seed;

    /// <summary>As in <c>results.csv</c>: "done", "diverged", "failed", "running", "queued" or "missing".</summary>
    public string Status { get; }

    /// <summary>Why it diverged or failed, or else null.</summary>
    public string? Message => Result?.Message;

    /// <summary>Its epochs, once it is done.</summary>
    public IReadOnlyList<EpochResult> History => Result?.History ?? [];

    /// <summary>The version of Phynn that began it. Null until it ends, and for 0.1.0, which recorded none.</summary>
    public string? Version => Result?.Version;

    internal SweepRow Row { get; }

    internal TrialResult? Result { get; }

    internal string Id => Row.Trial.Id;

    /// <summary>Such as "12 runs: 10 done, 2 diverged".</summary>
    internal static string Tally(IEnumerable<SweepRun> runs)
    {
        var counts = runs.CountBy(run => run.Status).OrderBy(pair => pair.Key != "done").ToList();
        var total = counts.Sum(pair => pair.Value);
        var list = string.Join(", ", counts.Select(pair => $"{pair.Value} {pair.Key}"));
        return $"{total} run{(total == 1 ? "" : "s")}: {list}";
    }
}
