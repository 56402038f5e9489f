using Phynn.Data;
using Phynn.Equations;
using Phynn.Rules;
using Phynn.Training;

namespace Phynn.Experiments;

/// <summary>Turns [training], [feedback] and [data] into their records.</summary>
internal static class SettingsBinder
{
    public static TrainingSettings Training(Settings settings, FeedbackSettings feedback) =>
        TrainingKeys.Training.Bind(new TrainingSettings { Feedback = feedback }, key => settings.Stated(key.Path));

    public static long Seed(Settings settings) => settings.Whole(settings.Holding("training.seed"))!.Value;

    /// <param name="settings">The experiment's keys.</param>
    /// <param name="quantity">Evaluates a key that has this power of time.</param>
    public static FeedbackSettings Feedback(Settings settings, Func<string, double, double?> quantity)
    {
        string? Evaluated(Key key) => quantity(key.Path, key.TimePower) switch
        {
            null => null,
            { } value when key.Allows(value) => TomlValue.Format(value),
            { } value => throw Spot.Error(
                settings.PlaceOf(key.Path), $"{key.Path} is {Units.Format(value)}. Give a value above zero."),
        };

        var feedback = TrainingKeys.Feedback.Bind(
            new FeedbackSettings(), key => key.TimePower == 0 ? settings.Stated(key.Path) : Evaluated(key));
        return feedback.Low > feedback.High
            ? throw Spot.Error(
                settings.PlaceOf("feedback.low"),
                "feedback.low is above feedback.high. Give both, lowest first.")
            : feedback;
    }

    /// <summary>The scale of each control that is given one. Null if none is.</summary>
    public static Dictionary<string, double>? ControlScales(Settings settings, SystemText system)
    {
        Dictionary<string, double>? scales = null;
        foreach (var key in settings.Entries.Keys.Where(key => KeyNames.LastPart(key) == "scale" && settings.Has(key)))
        {
            var scale = KeyNames.SectionOf(key) == "controls"
                ? Constants.Evaluate(settings.Source(key)!, system.Parameters, null)
                : throw Spot.Error(settings.PlaceOf(key), "only a control has a scale. Remove it.");
            (scales ??= [])[KeyNames.Declared(key)!] = float.IsNormal((float)scale) && scale > 0
                ? scale
                : throw Spot.Error(settings.PlaceOf(key), $"{key} is {Units.Format(scale)}. Give a size above zero.");
        }

        return scales;
    }

    /// <summary>The options of [data], with those of <paramref name="otherwise"/> where a key is left out.</summary>
    public static DataOptions Data(Settings settings, DataOptions otherwise) =>
        DataKeys.Table.Bind(otherwise, key => settings.Stated(key.Path));
}
