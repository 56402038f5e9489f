using Phynn.Experiments;

namespace Phynn.Runs;

/// <summary>What a run takes over from the one before it, wherever its own experiment leaves that open.</summary>
internal static class Continuation
{
    private static readonly string[] MeasuredKeys =
    [
        Keys.Substeps, "training.drive_spread", "training.mask_spread", "training.mask_rate", "training.control_rate",
        "training.readout_rate", "training.standardise", "training.drive_limit", "training.epochs",
        "training.bias_spread", "training.memory", "data.washout",
        "feedback.kind", "feedback.low", "feedback.high", "feedback.readout", "feedback.slope",
    ];

    /// <summary>For a model that is trained further: the fixed random values of its device.</summary>
    public static Experiment After(Experiment before, Experiment experiment) =>
        experiment.StatesDeviceSeed || before.DeviceSeed == experiment.DeviceSeed
        || !SystemSeed.DrawsAnything(before.Settings)
            ? experiment
            : experiment.With(SystemSeed.Path, TomlValue.Format(before.DeviceSeed));

    /// <summary>
    /// For a run that is resumed: those, and all that was measured when it began, though a bench or a later version
    /// would now choose otherwise.
    /// </summary>
    public static Experiment Resuming(Checkpoint earlier, string folder, Experiment experiment)
    {
        // The run's own file shows the substeps that training had come to, which the checkpoint's state brings back.
        if (earlier.State?.Substeps is { } reached && experiment.Settings.Whole(Keys.Substeps) <= reached)
        {
            experiment = experiment.Without(key => key == Keys.Substeps);
        }

        var begun = earlier.Experiment(folder);
        var (before, now) = (begun.Settings, After(begun, experiment).Settings);
        var chosen = before.Entries.Keys
            .Where(key => MeasuredKeys.Contains(key) || KeyNames.LastPart(key) == "scale")
            .Where(key => before.Has(key) && !now.Has(now.Holding(key)))
            .Where(key => KeyNames.Declared(key) is not { } control || now.Names("controls").Contains(control));
        return new Experiment(now.With(before, chosen));
    }
}
