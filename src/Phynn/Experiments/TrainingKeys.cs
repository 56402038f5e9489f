using Phynn.Rules;
using Phynn.Training;

namespace Phynn.Experiments;

/// <summary>The keys of [training] and [feedback].</summary>
internal static class TrainingKeys
{
    private const double Any = double.PositiveInfinity;

    public static IReadOnlyList<string> Methods { get; } = ["dfa", "adjoint", "elm"];

    public static KeyTable<TrainingSettings> Training { get; } = new(new TrainingSettings())
    {
        {
            Key.Choice("training.method", Methods, "The learning rule. ELM trains the readout alone."),
            training => (int)training.Method, (training, value) => training with { Method = (Method)value }
        },
        {
            Key.Whole("training.epochs", 1, 1_000_000, "Passes over the training data.").Automatic(),
            training => training.Epochs, (training, value) => training with { Epochs = value }
        },
        {
            Key.Whole("training.batch", 1, 1_000_000, "Examples in each update.").Automatic(),
            training => training.Batch, (training, value) => training with { Batch = value }
        },
        {
            Key.Whole(
                "training.seed", 0, long.MaxValue,
                "Fixes the start of the mask, the controls and the trained parameters, the feedback signal, the "
                + "order of the examples, augmentation and noise."),
            training => training.Seed, (training, value) => training with { Seed = value }
        },
        {
            Key.Number("training.mask_rate", 0, Any, "Adam's rate for the mask.").Automatic(),
            training => training.MaskRate, (training, value) => training with { MaskRate = value }
        },
        {
            Key.Number("training.control_rate", 0, Any, "Adam's rate for the controls, relative to their `scale`.")
                .Automatic(),
            training => training.ControlRate, (training, value) => training with { ControlRate = value }
        },
        {
            Key.Number("training.readout_rate", 0, Any, "Adam's rate for the readout.").Automatic(),
            training => training.ReadoutRate, (training, value) => training with { ReadoutRate = value }
        },
        {
            Key.Number(
                "training.parameter_rate", 0, Any,
                "Adam's rate for trained parameters; relative to its size for one that has a unit."),
            training => training.ParameterRate, (training, value) => training with { ParameterRate = value }
        },
        {
            Key.Number(
                "training.rate_share", 0, Any,
                "Multiplies every rate. Left out, 0.1 when a trained model is finished on a device, and otherwise 1.")
                .Automatic(),
            training => training.RateShare, (training, value) => training with { RateShare = value }
        },
        {
            Key.Choice(
                "training.schedule", ["cosine", "constant"],
                "The rates fall to zero along a `cosine`, or stay `constant`."),
            training => (int)training.Schedule, (training, value) => training with { Schedule = (ScheduleKind)value }
        },
        {
            Key.Number("training.warmup", 0, 1, "The share of all updates over which the rates rise from zero."),
            training => training.Warmup, (training, value) => training with { Warmup = value }
        },
        {
            Key.Number(
                "training.weight_decay", 0, Any,
                "Each update shrinks the mask and the readout by this times their rate."),
            training => training.WeightDecay, (training, value) => training with { WeightDecay = value }
        },
        {
            Key.Number(
                "training.label_smoothing", 0, 0.99,
                "The share of each class target that is spread evenly over all classes."),
            training => training.LabelSmoothing, (training, value) => training with { LabelSmoothing = value }
        },
        {
            Key.Number("training.mask_spread", 0, Any, "The standard deviation of the mask's random start.")
                .Automatic(),
            training => training.MaskSpread, (training, value) => training with { MaskSpread = value }
        },
        {
            Key.Flag(
                "training.smooth_mask",
                "For images: the mask starts as one that was drawn for them enlarged twice by bilinear "
                + "interpolation. That helps ELM, whose mask stays as it starts.").Otherwise("`false`"),
            training => training.SmoothMask, (training, value) => training with { SmoothMask = value }
        },
        {
            Key.Number(
                "training.drive_spread", 1e-30, Any,
                "The size of m(t)·x at the start, in the input's base unit. It sets an automatic spread and mask rate.")
                .Automatic(),
            training => training.DriveSpread, (training, value) => training with { DriveSpread = value }
        },
        {
            Key.Number(
                "training.drive_limit", 0, Any,
                "The rms of m(t)·x past which the mask is shrunk, or 0 for none. It is no bound. Left out, there is "
                + "one if the samples are standardised and `mask_rate` is left out too.").Automatic(),
            training => training.DriveLimit, (training, value) => training with { DriveLimit = value }
        },
        {
            Key.Number(
                "training.bias_spread", 0, Any,
                "For a stream: the standard deviation of the random start that the input's control gets over a frame, "
                + "if it is trained and has no `spread` of its own.").Automatic(),
            training => training.BiasSpread, (training, value) => training with { BiasSpread = value }
        },
        {
            Key.Whole(
                "training.memory", 1, 100_000,
                "For a stream: the frames that the device remembers, which lead in each piece of a series that is cut.")
                .Automatic(),
            training => training.Memory, (training, value) => training with { Memory = value }
        },
        {
            Key.Flag(
                "training.standardise",
                "Whether the readout learns on samples of zero mean and unit spread. Left out, it does unless "
                + "`readout_rate` or `ridge` is given in a file without an operating point.").Automatic(),
            training => training.Standardise, (training, value) => training with { Standardise = value }
        },
        {
            Key.Flag(
                "training.shortcut",
                "Whether a forecast from windows is a linear filter of the window, which the device corrects. Left "
                + "out, it is. With `false`, the device makes the whole forecast.").Automatic(),
            training => training.Shortcut, (training, value) => training with { Shortcut = value }
        },
        {
            Key.Flag("training.train_mask", "Whether the mask is trained."),
            training => training.TrainMask, (training, value) => training with { TrainMask = value }
        },
        {
            Key.Flag("training.train_controls", "Whether the controls are trained."),
            training => training.TrainControls, (training, value) => training with { TrainControls = value }
        },
        {
            Key.Number(
                "training.ridge", 0, Any,
                "For ELM: solves for the readout in closed form, with this penalty, instead of using Adam. A stream "
                + "always ends so.").Otherwise("none; a stream chooses one"),
            training => training.Ridge, (training, value) => training with { Ridge = value }
        },
        {
            Key.Flag(
                "training.alignment",
                "Whether to measure the cosine between DFA's and the adjoint's updates on a few batches."),
            training => training.Alignment, (training, value) => training with { Alignment = value }
        },
        Key.Flag(
            "training.checks",
            "Whether a run ends by scoring a linear model without the device, and its own model on a finer step.")
            .ByDefault("true"),
        Key.Number("training.checkpoint_seconds", 0, Any, "The time between checkpoints.").ByDefault("10"),
    };

    public static KeyTable<FeedbackSettings> Feedback { get; } = new(new FeedbackSettings())
    {
        {
            Key.Choice(
                "feedback.kind", ["sines", "uniform", "normal", "binary", "periodic"],
                "The signal B(t): a sum of `sines`; white `uniform`, `normal` or `binary`; or `periodic`. Left "
                + "out, it is sines, except for a map.").Automatic(),
            signal => (int?)signal.Kind, (signal, value) => signal with { Kind = (FeedbackKind)value }
        },
        {
            Key.Frequency(
                "feedback.low", mayBeZero: true,
                "The lowest frequency of the sines. Left out, 0.1 times the system's corner frequency.").Automatic(),
            signal => signal.Low, (signal, value) => signal with { Low = value }
        },
        {
            Key.Frequency(
                "feedback.high", mayBeZero: false,
                "The highest frequency of the sines. Left out, 1.5 times the corner frequency.").Automatic(),
            signal => signal.High, (signal, value) => signal with { High = value }
        },
        {
            Key.Whole("feedback.terms", 1, 1_000_000, "The number of sines."),
            signal => signal.Terms, (signal, value) => signal with { Terms = value }
        },
        {
            Key.Duration("feedback.period", "The period of the periodic signal.").Automatic(),
            signal => signal.Period, (signal, value) => signal with { Period = value }
        },
        {
            Key.Flag(
                "feedback.readout", "Whether the readout's own weights take the place of B over the readout window.")
                .Automatic(),
            signal => signal.Readout, (signal, value) => signal with { Readout = value }
        },
        {
            Key.Flag(
                "feedback.slope",
                "Whether B reaches a state through the slope of an output that bends it, such as `|E|^2`.").Automatic(),
            signal => signal.Slope, (signal, value) => signal with { Slope = value }
        },
    };
}
