using Phynn.Network;
using Phynn.Rules;

namespace Phynn.Training;

internal enum ScheduleKind
{
    Cosine,
    Constant,
}

/// <summary>How to train. What is null is chosen by the <see cref="Recipe"/>.</summary>
internal sealed record TrainingSettings
{
    public Method Method { get; init; } = Method.Dfa;

    public int? Epochs { get; init; }

    public int? Batch { get; init; }

    public long Seed { get; init; }

    public double? MaskRate { get; init; }

    public double? ControlRate { get; init; }

    public double? ReadoutRate { get; init; }

    public double ParameterRate { get; init; } = 1e-2;

    /// <summary>Multiplies every rate. Null leaves them as they are.</summary>
    public double? RateShare { get; init; }

    public ScheduleKind Schedule { get; init; } = ScheduleKind.Cosine;

    /// <summary>The share of all updates over which the rates rise from zero.</summary>
    public double Warmup { get; init; } = 0.03;

    /// <summary>Each update shrinks the mask and the readout by this times their rate.</summary>
    public double WeightDecay { get; init; } = 0.03;

    /// <summary>The share of each class target that is spread evenly over all classes.</summary>
    public double LabelSmoothing { get; init; } = 0.1;

    /// <summary>The standard deviation of the mask's random start.</summary>
    public double? MaskSpread { get; init; }

    /// <summary>Whether that start is a <see cref="Network.SmoothMask"/>.</summary>
    public bool? SmoothMask { get; init; }

    /// <summary>
    /// The root mean square of the drive m(t)·x at the start. It sets an automatic spread, and scales an automatic
    /// rate.
    /// </summary>
    public double? DriveSpread { get; init; }

    /// <summary>The rms of the drive above which the mask is shrunk. Null or zero for none.</summary>
    public double? DriveLimit { get; init; }

    /// <summary>The standard deviation of the random start of a stream's input control, in the input's unit.</summary>
    public double? BiasSpread { get; init; }

    /// <summary>The frames that a stream's device remembers.</summary>
    public int? Memory { get; init; }

    /// <summary>The size that each control's rate is relative to, where that is not its own magnitude.</summary>
    public IReadOnlyDictionary<string, double>? ControlScales { get; init; }

    /// <summary>Whether the readout learns on samples of zero mean and unit spread.</summary>
    public bool? Standardise { get; init; }

    /// <summary>Whether a forecast from windows is a linear filter that the device corrects.</summary>
    public bool? Shortcut { get; init; }

    public bool TrainMask { get; init; } = true;

    public bool TrainControls { get; init; } = true;

    /// <summary>
    /// For ELM: solve for the readout in closed form, with this ridge penalty, instead of using Adam.
    /// </summary>
    public double? Ridge { get; init; }

    /// <summary>
    /// Whether to measure the cosine between DFA's and the adjoint's updates, on a few batches of each epoch.
    /// </summary>
    public bool Alignment { get; init; } = true;

    public FeedbackSettings Feedback { get; init; } = new();

    /// <summary>The weights that the seed starts a network with.</summary>
    public Weights Draw(Architecture architecture) =>
        Weights.Start(architecture, MaskSpread ?? 0, Seed, BiasSpread ?? 0, SmoothMask == true);
}
