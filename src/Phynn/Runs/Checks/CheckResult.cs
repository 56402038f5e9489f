using Phynn.Analysis;

namespace Phynn;

/// <summary>How an experiment is understood, and how its step and gradients hold up without noise.</summary>
public sealed class CheckResult
{
    internal CheckResult()
    {
    }

    /// <summary>Each state's equation, with the definitions written out.</summary>
    public IReadOnlyList<string> Equations { get; internal init; } = [];

    /// <summary>A line for each state, input, output, control and parameter.</summary>
    public IReadOnlyList<string> Names { get; internal init; } = [];

    /// <summary>A line for the step, and for each stretch of time, in whole steps.</summary>
    public IReadOnlyList<string> Times { get; internal init; } = [];

    /// <summary>The equations and parameters that the rule believes. Empty without a <c>[model]</c>.</summary>
    public IReadOnlyList<string> Belief { get; internal init; } = [];

    /// <summary>What was measured on the device: its operating point, its natural drive and any scales.</summary>
    public IReadOnlyList<string> Measured { get; internal init; } = [];

    /// <summary>The derivatives that DFA uses, which are those of the belief if there is one.</summary>
    public IReadOnlyList<string> Derivatives { get; internal init; } = [];

    /// <summary>An upper estimate of what a run allocates beside its data.</summary>
    public double MemoryBytes { get; internal init; }

    /// <summary>
    /// The rms difference of the output from that of a step four times shorter, relative to its rms. Null for a map.
    /// </summary>
    public double? StepError { get; internal init; }

    /// <summary>For each input's mask, and then for each trained control and parameter.</summary>
    public IReadOnlyList<GradientCheck> Gradients { get; internal init; } = [];

    /// <summary>Whether the response to a drive dies away, if the device is left to run.</summary>
    public bool Forgets => Fate == Fate.Forgets;

    /// <summary>Whether a small difference between two drives then grows exponentially.</summary>
    public bool IsChaotic => Fate == Fate.Chaotic;

    /// <summary>
    /// For a stream, at each lag from 0: the squared correlation between a white input that many rows ago and its best
    /// linear readout, on held-out rows and with the device's noise. Empty for other experiments.
    /// </summary>
    public IReadOnlyList<double> MemoryCurve { get; internal init; } = [];

    /// <summary>The sum of <see cref="MemoryCurve"/>: a stream's linear memory capacity, in rows. Else null.</summary>
    public double? MemoryCapacity => MemoryCurve.Count > 0 ? MemoryCurve.Sum() : null;

    internal Fate Fate { get; init; }

    /// <summary>The files that a figure must spare.</summary>
    internal (string Run, string?[] Inputs) Sources { get; init; }
}
