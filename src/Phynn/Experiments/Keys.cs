using Phynn.Rules;
using Phynn.Simulation;
using Phynn.Training;

namespace Phynn.Experiments;

/// <summary>
/// Every key of the experiment file. The table checks values, suggests spellings, and orders the resolved file.
/// Choices are listed in the order of their enumeration.
/// </summary>
internal static class Keys
{
    private const int Many = int.MaxValue;
    private const double Any = double.PositiveInfinity;

    public static IReadOnlyList<string> Methods { get; } = ["dfa", "adjoint", "elm"];

    /// <summary>The keys with a fixed name.</summary>
    public static IReadOnlyList<Key> All { get; } =
    [
        Key.Text("extends", "A built-in name or a file to start from."),
        Key.Text("description", "One line on what this is."),
        .. System(),
        .. Detection(new Detector()),
        .. Training(new TrainingSettings()),
        .. Feedback(new FeedbackSettings()),
        Key.Text("model.equations", "The equations that the learning rule believes."),
        .. Data(new DataOptions()),
        .. DeviceKeys.All,
    ];

    /// <summary>The keys inside the declaration of a parameter, a control or a state.</summary>
    public static IReadOnlyList<Key> Fields { get; } =
    [
        new("value", KeyKind.Elements, "A parameter's value, a control's start or a state's rest."),
        Key.File("file", "A .npy or text file that holds the elements."),
        Key.Texts("shape", "One length for a vector, two for a matrix."),
        Key.Expression("spread", "The standard deviation of a random part."),
        Key.Flag("train", "Whether it is trained."),
        Key.Expression("min", "The lower bound."),
        Key.Expression("max", "The upper bound."),
        Key.Expression("idle", "What a control holds before t = 0 and between examples."),
    ];

    private static Key[] System() =>
    [
        Key.Text("system.equations", "The equations, one a line."),
        Key.Texts("system.input", "The states or controls that the input enters through."),
        Key.Texts("system.output", "The states or expressions that are read out."),
        Key.Expression("system.input_min", "The lowest value of the drive m(t)·x."),
        Key.Expression("system.input_max", "The highest value of the drive m(t)·x."),
        Key.Expression("time.step", "The length of a step."),
        Key.Expression("time.input", "How long the input lasts, up to t = 0."),
        Key.Expression("time.end", "When the run ends."),
        Key.Expression("time.readout", "How much of the run's end is read out, or final."),
        Key.Expression("time.settle", "How long the system idles before the input.", "0"),
        Key.Expression("time.hold", "How long each value of a waveform is held."),
    ];

    private static Key[] Detection(Detector usual) =>
    [
        Key.Number("detector.noise", "The standard deviation of the noise on each sample.", 0, 1e30, usual.Noise),
        Key.Whole("detector.bits", "The converter's bits, or 0 for none.", 0, 24, usual.Bits),
        Key.Number("detector.low", "The lowest value that the converter shows.", -1e30, 1e30, usual.Low),
        Key.Number("detector.high", "The highest value that the converter shows.", -1e30, 1e30, usual.High),
    ];

    private static Key[] Training(TrainingSettings usual) =>
    [
        Key.Choice("training.method", "The learning rule.", Methods, "dfa"),
        Key.Whole("training.epochs", "Passes over the training data.", 1, 1_000_000),
        Key.Whole("training.batch", "Examples in each update.", 1, 1_000_000),
        Key.Whole("training.seed", "Fixes every random number of training.", 0, long.MaxValue, usual.Seed),
        Key.Number("training.mask_rate", "Adam's rate for the mask.", 0, Any),
        Key.Number("training.control_rate", "Adam's rate for the controls.", 0, Any),
        Key.Number("training.readout_rate", "Adam's rate for the readout.", 0, Any),
        Key.Number("training.parameter_rate", "Adam's rate for trained parameters.", 0, Any, usual.ParameterRate),
        Key.Choice("training.schedule", "How the rates change.", ["cosine", "constant"], "cosine"),
        Key.Number("training.warmup", "The share of the updates over which the rates rise.", 0, 1, usual.Warmup),
        Key.Number("training.weight_decay", "Shrinks the mask and the readout.", 0, Any, usual.WeightDecay),
        Key.Number("training.label_smoothing", "Softens the class targets.", 0, 0.99, usual.LabelSmoothing),
        Key.Number("training.mask_spread", "The standard deviation of the mask's start.", 0, Any),
        Key.Number("training.drive_spread", "The size of m(t)·x at the start.", 1e-30, Any, usual.DriveSpread),
        Key.Flag("training.train_mask", "Whether the mask is trained.", usual.TrainMask),
        Key.Flag("training.train_controls", "Whether the controls are trained.", usual.TrainControls),
        Key.Number("training.ridge", "For ELM: solves for the readout, with this penalty.", 0, Any),
        Key.Flag("training.alignment", "Whether to compare DFA's updates with the adjoint's.", usual.Alignment),
        Key.Number("training.checkpoint_seconds", "The time between checkpoints.", 0, Any, 10),
    ];

    private static Key[] Feedback(FeedbackSettings usual) =>
    [
        Key.Choice("feedback.kind", "The signal B(t).", ["sines", "uniform", "normal", "binary", "periodic"]),
        Key.Expression("feedback.low", "The lowest frequency of the sines."),
        Key.Expression("feedback.high", "The highest frequency of the sines."),
        Key.Whole("feedback.terms", "The number of sines.", 1, 1_000_000, usual.Terms),
        Key.Expression("feedback.period", "The period of the periodic signal."),
        Key.Flag("feedback.readout", "Whether the readout's weights replace B over its window.", usual.Readout),
    ];

    private static Key[] Data(DataOptions usual) =>
    [
        Key.FileOrName("data.source", "A file, a folder or a built-in name.", "digits"),
        Key.FileOrName("data.test", "Separate test data."),
        Key.FileOrName("data.target", "The columns or the array to predict, or a file of targets."),
        Key.FileOrName("data.test_target", "A file of the test data's targets."),
        Key.Texts("data.features", "The columns or the array to use as inputs."),
        Key.Texts("data.ignore", "Columns to leave out."),
        Key.Texts("data.categorical", "Columns whose numbers are categories."),
        Key.Choice("data.task", "What is predicted.", ["classification", "regression"]),
        Key.Choice("data.missing", "What to do with missing values.", ["refuse", "drop", "fill"], "refuse"),
        Key.Text("data.separator", "What parts the columns: comma, semicolon, tab, space or a character."),
        Key.Text("data.decimal_mark", "The decimal mark: point or comma."),
        Key.Text("data.encoding", "The encoding of a text file."),
        Key.Flag("data.header", "Whether a table starts with the names of its columns."),
        Key.Whole("data.skip_lines", "The number of lines above a table.", 0, 100_000),
        Key.Text("data.sheet", "The name or number of a workbook's sheet."),
        Key.Text("data.image", "The shape of the images, as 28x28 or 3x32x32, or none."),
        Key.Whole("data.window", "Makes the rows a series, and each example this many rows.", 1, 1_000_000),
        Key.Whole("data.horizon", "How many rows after a window its target lies.", 0, 1_000_000),
        Key.Number("data.test_fraction", "The share held out for testing.", 0.001, 0.999, usual.TestFraction),
        Key.Number("data.validation", "The share held out for validation.", 0, 0.999, usual.Validation),
        Key.Whole("data.train_limit", "Keeps only the first so many training examples.", 1, Many),
        Key.Whole("data.test_limit", "Keeps only the first so many test examples.", 1, Many),
        Key.Whole("data.split_seed", "The seed of the split.", 0, Many, usual.SplitSeed),
        Key.Choice("data.scaling", "How inputs are scaled.", ["auto", "centred", "unit", "standard", "none"], "auto"),
        Key.Number("data.shift", "The largest random shift of an image, in pixels.", 0, 10_000, 0),
        Key.Number("data.rotate", "The largest random rotation, in degrees.", 0, 180, 0),
        Key.Number("data.zoom", "The largest random relative change of size.", 0, 0.9, 0),
        Key.Number("data.shear", "The largest random slant, in degrees.", 0, 60, 0),
        Key.Flag("data.flip", "Whether half of the images are mirrored.", false),
    ];
}
