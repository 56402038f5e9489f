using System.Text.Json.Serialization;
using Phynn.Analysis;

namespace Phynn.Studies.Sweeps;

internal enum TrialStatus
{
    Done,

    /// <summary>A state became NaN or infinite. That is a result: the same settings would do it again.</summary>
    Diverged,

    /// <summary>Something outside the settings went wrong, so the run is tried again next time.</summary>
    Failed,
}

/// <summary>Signals at each step from t = 0, by name.</summary>
internal sealed record WaveformSample(
    double Step, Dictionary<string, float[]> Before, Dictionary<string, float[]> After);

/// <summary>How one run ended, and what it measured.</summary>
internal sealed record TrialResult([property: JsonRequired] TrialStatus Status)
{
    public string? Label { get; init; }

    /// <summary>Why it diverged or failed.</summary>
    public string? Message { get; init; }

    /// <summary>The version of Phynn that began it. Version 0.1.0 recorded none.</summary>
    public string? Version { get; init; }

    /// <summary>The fingerprint of the data it was given.</summary>
    public string? Data { get; init; }

    public TaskKind Task { get; init; }

    public IReadOnlyList<EpochResult> History { get => field ?? []; init; }

    /// <summary>The test NMSE of a stream.</summary>
    public double? Nmse { get; init; }

    public double? RefinedScore { get; init; }

    public NoiseCorrelation? Correlations { get; init; }

    public WaveformSample? Waveforms { get; init; }

    /// <summary>Counts, [true class][predicted class].</summary>
    public int[][]? Confusion { get; init; }

    /// <summary>Seconds per example.</summary>
    public RuleCost? Cost { get; init; }

    /// <summary>The same for the rule alone, in NumPy.</summary>
    public double? NumpySeconds { get; init; }

    /// <summary>The experiment that was run.</summary>
    public string? Toml { get; init; }

    internal bool IsFinished => Status != TrialStatus.Failed;

    internal double Seconds => History.Sum(epoch => epoch.Seconds);

    internal EpochResult? Last => History is [.., var last] ? last : null;
}
