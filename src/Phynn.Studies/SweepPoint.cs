using Phynn.Studies.Sweeps;

namespace Phynn;

/// <summary>The runs of a sweep that share their values and differ in their seed.</summary>
public sealed class SweepPoint
{
    internal SweepPoint(IReadOnlyList<SweepRun> runs)
    {
        Runs = runs;
        Finished = [.. runs.Select(run => run.Result).OfType<TrialResult>().Where(result => result.IsFinished)];
    }

    /// <summary>A value for each of <see cref="SweepResult.Keys"/>, such as "2.5" or "10 us".</summary>
    public IReadOnlyList<string> Values => Runs[0].Row.Values;

    /// <summary>A run for each seed that was asked for.</summary>
    public IReadOnlyList<SweepRun> Runs { get; }

    /// <summary>How many of the runs have a test score. Only these count in the mean and the spread.</summary>
    public int Scored => Test.Count;

    /// <summary>The mean test score after the last epoch. Null if no run has one.</summary>
    public double? Mean => Test is { Count: > 0 } test ? test.Mean : null;

    /// <summary>The sample standard deviation of the test scores. Null unless two runs have one.</summary>
    public double? Spread => Test is { Count: > 1 } test ? test.Spread : null;

    /// <summary>The mean validation score after the last epoch. Null if no run has one.</summary>
    public double? ValidationMean => Validation is { Count: > 0 } validation ? validation.Mean : null;

    /// <summary>The mean test NMSE of a stream that predicts quantities. Null for other runs.</summary>
    public double? NmseMean => Nmse is { Count: > 0 } nmse ? nmse.Mean : null;

    /// <summary>The results of the runs that are done or diverged, in the order of their seeds.</summary>
    internal IReadOnlyList<TrialResult> Finished { get; }

    internal bool IsComplete => Finished.Count == Runs.Count;

    internal int Diverged => Finished.Count(result => result.Status == TrialStatus.Diverged);

    internal Scores Test => Over(result => result.Last?.TestScore);

    internal Scores Nmse => Over(result => result.Nmse);

    internal Scores Validation => Over(result => result.Last?.ValidationScore);

    internal Scores Over(Func<TrialResult, double?> measure) => Scores.Of(Finished.Select(measure));

    /// <summary>A measurement at each epoch.</summary>
    internal IReadOnlyList<Scores> Curve(Func<EpochResult, double?> measure) =>
    [
        .. Enumerable.Range(0, Finished.Select(result => result.History.Count).DefaultIfEmpty().Max())
            .Select(epoch => Over(result => epoch < result.History.Count ? measure(result.History[epoch]) : null)),
    ];
}
