using Phynn.Data;
using Phynn.Simulation;

namespace Phynn.Experiments;

/// <summary>
/// Every key of the experiment file. The rows check values, suggest spellings, order the resolved file, and make the
/// tables of the manual.
/// </summary>
internal static class Keys
{
    public const string Substeps = "time.substeps";
    public const string Frame = "time.frame";

    public static KeyTable<Detector> Detector { get; } = new(new Detector())
    {
        {
            Key.Expression("detector.noise", "The standard deviation of the noise on each sample."),
            detector => detector.Noise, (detector, value) => detector with { Noise = value }
        },
        {
            Key.Whole("detector.bits", 0, 24, "The converter's bits, or 0 for no converter."),
            detector => detector.Bits, (detector, value) => detector with { Bits = value }
        },
        {
            Key.Expression("detector.low", "The lowest value that the converter shows."),
            detector => detector.Low, (detector, value) => detector with { Low = value }
        },
        {
            Key.Expression("detector.high", "The highest value that the converter shows."),
            detector => detector.High, (detector, value) => detector with { High = value }
        },
    };

    /// <summary>The keys with a fixed name.</summary>
    public static IReadOnlyList<Key> All { get; } =
    [
        Key.Text(
            "extends",
            "A name from `phynn list`, a file or a run folder to start from. This file's keys replace that one's, "
            + "key by key."),
        Key.Text("description", "One line on what this is. It is not inherited."),
        .. System(),
        .. Detector,
        .. TrainingKeys.Training,
        .. TrainingKeys.Feedback,
        Key.Text(
            "model.equations",
            "The rule's belief: equations, or a rough surrogate, that it takes its derivatives from.")
            .Otherwise("the device's"),
        .. DataKeys.Table,
        .. DeviceKeys.All,
    ];

    /// <summary>The keys inside the declaration of a parameter, a control or a state.</summary>
    public static IReadOnlyList<Key> Fields { get; } =
    [
        new Key(
            "value",
            KeyKind.Elements,
            "A parameter's value, a control's starting value, or the value that a state rests at.").Otherwise("0"),
        Key.File(
            "file",
            "A `.npy` or text file of the elements, in place of `value`. They are copied into the run's files."),
        Key.Texts("shape", "One length for a vector, or two for a matrix. A length may be an expression.")
            .Otherwise("a number"),
        Key.Expression(
            "spread",
            "The standard deviation of a seeded random part in each element, and for a control in each step.")
            .Otherwise("0"),
        Key.Flag("train", "Whether it is trained.").Otherwise("controls only"),
        Key.Expression("min", "The lower bound of a control or a trained parameter.").Otherwise("none"),
        Key.Expression("max", "The upper bound of a control or a trained parameter.").Otherwise("none"),
        Key.Expression("idle", "What a control holds before t = 0 and between examples.").Otherwise("its value"),
        Key.Expression(
            "scale",
            "The size that a control's rate is relative to. Left out, it is measured if `control_rate` is left out "
            + "too, and is otherwise 1, or the control's own size if it has a unit.").Automatic(),
    ];

    private static Key[] System() =>
    [
        Key.Text("system.equations", "The equations and definitions, one a line."),
        Key.Texts("system.input", "The state or control that m(t)·x enters through, or a list of them.")
            .Otherwise("the only state"),
        Key.Texts("system.output", "The state or expression that is read out, or a list of them.")
            .Otherwise("the only state"),
        Key.Flag(
            "system.operating_point",
            "The device starts from its steady state, and the input is added to its control's value or to its state's "
            + "rest. A control's bounds hold for the sum.").Otherwise("false"),
        Key.Expression("system.input_min", "The drive m(t)·x is clipped from below to this.").Otherwise("none"),
        Key.Expression("system.input_max", "The drive m(t)·x is clipped from above to this.").Otherwise("none"),
        Key.Whole(
            SystemSeed.Path, 0, long.MaxValue,
            "Draws the device's fixed random values: the `spread` of parameters that are not trained, and of "
            + "states.").Otherwise("the file's training seed"),
        Key.Expression("time.step", "The step of waveforms and samples. It may not exceed the shortest delay.")
            .Automatic(),
        Key.Whole(Substeps, 1, 4096, "How many steps the simulator integrates within each `step`.").Automatic(),
        Key.Expression(
            Frame,
            "Makes the run a stream: the device is never reset, and each row of the data lasts this long.")
            .Otherwise("none"),
        Key.Expression(
            "time.input",
            "How long the input lasts. It ends at t = 0, unless the device is read while it is driven.").Automatic(),
        Key.Expression(
            "time.end",
            "When the run ends. Without it, a device with no delay and an input through a control is read while it is "
            + "driven.").Automatic(),
        Key.Expression(
            "time.readout",
            "How much of the run's end is read out, or `\"final\"` for the final state alone.").Automatic(),
        Key.Expression("time.settle", "How long the system idles before the input.").ByDefault("0"),
        Key.Expression("time.hold", "How long each value of the mask and the controls is held, for a slow generator.")
            .Otherwise("one step"),
    ];
}
