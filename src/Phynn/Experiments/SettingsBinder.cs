using Phynn.Equations;
using Phynn.Rules;
using Phynn.Training;

namespace Phynn.Experiments;

/// <summary>Turns [training], [feedback] and [data] into their records.</summary>
internal static class SettingsBinder
{
    /// <summary>The key that holds a training setting: the method's own, if it has one.</summary>
    public static string TrainingKey(Settings settings, string name) =>
        $"training.{settings.Text("training.method")}.{name}" is var own && settings.Entries.ContainsKey(own)
            ? own
            : $"training.{name}";

    public static TrainingSettings Training(Settings settings, FeedbackSettings feedback)
    {
        double? Number(string name) => settings.Number(TrainingKey(settings, name));
        bool Flag(string name) => settings.Flag(TrainingKey(settings, name))!.Value;

        return new TrainingSettings
        {
            Method = (Method)settings.Choice("training.method")!.Value,
            Epochs = (int?)Number("epochs"),
            Batch = (int?)Number("batch"),
            Seed = Seed(settings),
            MaskRate = Number("mask_rate"),
            ControlRate = Number("control_rate"),
            ReadoutRate = Number("readout_rate"),
            ParameterRate = Number("parameter_rate")!.Value,
            Schedule = (ScheduleKind)settings.Choice(TrainingKey(settings, "schedule"))!.Value,
            Warmup = Number("warmup")!.Value,
            WeightDecay = Number("weight_decay")!.Value,
            LabelSmoothing = Number("label_smoothing")!.Value,
            MaskSpread = Number("mask_spread"),
            DriveSpread = Number("drive_spread")!.Value,
            TrainMask = Flag("train_mask"),
            TrainControls = Flag("train_controls"),
            Ridge = Number("ridge"),
            Alignment = Flag("alignment"),
            Feedback = feedback,
        };
    }

    public static long Seed(Settings settings) => settings.Whole(TrainingKey(settings, "seed"))!.Value;

    /// <param name="settings">The experiment's keys.</param>
    /// <param name="quantity">Evaluates a key that has this power of time.</param>
    public static FeedbackSettings Feedback(Settings settings, Func<string, double, double?> quantity)
    {
        double? Positive(string key, double dimension, bool mayBeZero = false) => quantity(key, dimension) switch
        {
            { } value when value < 0 || (value == 0 && !mayBeZero) =>
                throw Spot.Error(settings.PlaceOf(key), $"{key} is {Units.Format(value)}. Give a value above zero."),
            var value => value,
        };

        var feedback = new FeedbackSettings
        {
            Kind = (FeedbackKind?)settings.Choice("feedback.kind"),
            Low = Positive("feedback.low", -1, mayBeZero: true),
            High = Positive("feedback.high", -1),
            Terms = (int)settings.Whole("feedback.terms")!.Value,
            Period = Positive("feedback.period", 1),
            Readout = settings.Flag("feedback.readout")!.Value,
        };
        return feedback.Low > feedback.High
            ? throw Spot.Error(
                settings.PlaceOf("feedback.low"),
                "feedback.low is above feedback.high. Give both, lowest first.")
            : feedback;
    }

    /// <summary>The options of [data], with those of <paramref name="otherwise"/> where a key is left out.</summary>
    public static DataOptions Data(Settings settings, DataOptions otherwise)
    {
        string? Text(string name) => settings.Text($"data.{name}");
        double? Number(string name) => settings.Has($"data.{name}") ? settings.Number($"data.{name}") : null;
        int? Choice(string name) => settings.Has($"data.{name}") ? settings.Choice($"data.{name}") : null;

        var warps = otherwise.Augmentation;
        return new DataOptions
        {
            Test = Text("test") ?? otherwise.Test,
            Target = Text("target") ?? otherwise.Target,
            TestTarget = Text("test_target") ?? otherwise.TestTarget,
            Features = Text("features") ?? otherwise.Features,
            Ignore = Text("ignore") ?? otherwise.Ignore,
            Categorical = Text("categorical") ?? otherwise.Categorical,
            Task = (TaskKind?)Choice("task") ?? otherwise.Task,
            Missing = (MissingValues?)Choice("missing") ?? otherwise.Missing,
            Separator = Text("separator") ?? otherwise.Separator,
            DecimalMark = Text("decimal_mark") ?? otherwise.DecimalMark,
            Encoding = Text("encoding") ?? otherwise.Encoding,
            Header = settings.Flag("data.header") ?? otherwise.Header,
            SkipLines = (int?)Number("skip_lines") ?? otherwise.SkipLines,
            Sheet = Text("sheet") ?? otherwise.Sheet,
            Image = Text("image") ?? otherwise.Image,
            Window = (int?)Number("window") ?? otherwise.Window,
            Horizon = (int?)Number("horizon") ?? otherwise.Horizon,
            TestFraction = Number("test_fraction") ?? otherwise.TestFraction,
            Validation = Number("validation") ?? otherwise.Validation,
            TrainLimit = (int?)Number("train_limit") ?? otherwise.TrainLimit,
            TestLimit = (int?)Number("test_limit") ?? otherwise.TestLimit,
            SplitSeed = (int?)Number("split_seed") ?? otherwise.SplitSeed,
            Scaling = (ScalingKind?)Choice("scaling") ?? otherwise.Scaling,
            Augmentation = new AugmentationSettings(
                Number("shift") ?? warps.Shift,
                Number("rotate") ?? warps.Rotate,
                Number("zoom") ?? warps.Zoom,
                Number("shear") ?? warps.Shear,
                settings.Has("data.flip") ? settings.Flag("data.flip")!.Value : warps.Flip),
        };
    }
}
