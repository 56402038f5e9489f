using Phynn.Equations;
using Phynn.Experiments;
using Phynn.Network;
using Phynn.Rules;
using Phynn.Training;

namespace Phynn.Runs;

/// <summary>
/// Settings that cannot have their effect in a run. One that would make the result a wrong one is refused. One that
/// belongs to another method or to the simulator gets a notice, since a file or a script may serve those too.
/// </summary>
internal static class IdleSettings
{
    private const string NoStream = "it is for a stream, which time.frame makes";

    /// <summary>Why the experiment cannot be trained as it says, or null if it can.</summary>
    public static InputException? Refusal(Experiment experiment, bool onDevice)
    {
        var settings = experiment.Settings;
        if (onDevice && FirstKey(settings, "test") is { } testing)
        {
            return Spot.Error(
                settings.PlaceOf(testing),
                "[test] changes the simulator, so a device would be tested as it was trained. Remove it, or "
                + $"clear it with --set {KeyNames.Short(testing)}=auto.");
        }

        foreach (var trained in experiment.Setup.System.Parameters.Where(parameter => parameter.Trained))
        {
            var believed = experiment.Belief?.Parameters.FirstOrDefault(other => other.Name == trained.Name);
            if (settings.Names("model").Contains(trained.Name) || believed?.Start.SequenceEqual(trained.Start) == false)
            {
                return Spot.Error(
                    settings.PlaceOf(FirstKey(settings, $"model.{trained.Name}") ?? FirstKey(settings, "model")!),
                    $"[model] changes '{trained.Name}', which is trained, and the rule always knows a trained value. "
                    + "Multiply it by a fixed parameter in the equations, and change that.");
            }
        }

        return null;
    }

    public static IEnumerable<string> Notices(Experiment experiment, TrainingJob job, Model? start, bool onDevice)
    {
        var (settings, training) = (experiment.Settings, job.Settings);
        var method = job.Rule is null ? $"the method is {settings.Text("training.method")}" : "the rule is your own";
        var isStream = job.Architecture.IsStream;
        var readsBelief = job is { HasRule: true, Rule: null };

        bool Differs(string key) =>
            start is not null && settings.Has(settings.Holding(key))
                && experiment.Setting(key) != start.Experiment.Setting(key);

        // These change the kind of run, so they are worth a notice wherever they were set.
        (bool IsIdle, string What, string Why)[] always =
        [
            (training.Ridge is not null && !job.IsClosedForm && !isStream, "training.ridge",
                $"it is for elm, and {method}"),
            (!isStream && job.Washout is not null, "data.washout", NoStream),
            (!isStream && training.Memory is not null, "training.memory", NoStream),
            (!isStream && training.BiasSpread is not null, "training.bias_spread", NoStream),
            (job.Belief is not null && !readsBelief, "[model]", $"only DFA and the adjoint read it, and {method}"),
            (onDevice && !job.Architecture.Setup.Detector.IsIdeal, "[detector]", "the device makes its own record"),
            (job.IsClosedForm && job.Augmentation is not null, "augmentation",
                "ridge regression sees each example once"),
            (Differs("data.scaling"), "data.scaling", "the run keeps the scaling of the model that it starts from"),
            (Differs("training.mask_spread"), "training.mask_spread", "the run starts from a model's mask"),
            (Differs("training.smooth_mask"), "training.smooth_mask", "the run starts from a model's mask"),
        ];

        // A run's own file spells out all of these, so they get one only if they were set by an option.
        var feedback = training.Feedback;
        (bool IsIdle, string Keys, string Why)[] byOption =
        [
            (!readsBelief || training.Method != Method.Dfa, "feedback", $"it is for dfa, and {method}"),
            (isStream, "feedback", "a stream's signal is its readout, spread back by the device's response"),
            (isStream, "training.alignment training.shortcut", "a stream has none"),
            (isStream && (start is not null || !Weights.TakesBias(job.Architecture.Setup)), "training.bias_spread",
                "the input's control is fixed, or has a start of its own"),
            (isStream && job.IsClosedForm, "training.standardise", "ridge regression needs no rate"),
            (feedback.Kind != FeedbackKind.Sines, "feedback.terms", "the signal is no sum of sines"),
            (feedback.Kind != FeedbackKind.Periodic, "feedback.period", "the signal is not periodic"),
            (feedback.Kind is not (FeedbackKind.Sines or FeedbackKind.Periodic), "feedback.low feedback.high",
                "the signal is white"),
            (job.Architecture.Setup.System.Outputs.All(output => output.State is null && !ReadsControl(output)),
                "feedback.readout", "no state is read out directly"),
            (!job.HasRule || !training.TrainMask, "training.mask_rate", "the mask is not trained"),
            (!job.HasRule || !training.TrainControls, "training.control_rate", "the controls are not trained"),
            (!job.HasRule, "training.parameter_rate parameters.train", "elm trains the readout alone"),
            (job.IsClosedForm,
                "training.epochs training.readout_rate training.schedule training.warmup training.weight_decay "
                + "training.label_smoothing training.rate_share",
                "ridge regression solves for the readout in one pass"),
            (job.Train.Labels is null, "training.label_smoothing", "there are no classes"),
            (!job.Architecture.Setup.System.Parameters.Any(parameter => parameter.Trained), "training.parameter_rate",
                "no parameter is trained"),
            (settings.Has("data.test"), "data.test_fraction", "there are separate test data"),
            (!settings.Has("data.test"), "data.test_target", "there are no separate test data"),
            (IsGiven(settings, "mask_rate") && (IsGiven(settings, "mask_spread") || start is not null),
                "training.drive_spread", "it only sets an automatic mask_rate and mask_spread"),
            (job.Architecture.Setup.Detector.Bits == 0 && job.TestSetup?.Detector.Bits is null or 0,
                "detector.low detector.high test.low test.high", "there is no converter without detector.bits"),
        ];

        var options = settings.Entries.Where(entry => entry.Value is { Value: not null, Place.Line: 0, Layer: > 0 })
            .Select(entry => entry.Key).ToList();
        return always.Where(row => row.IsIdle).Select(row => (row.What, row.Why))
            .Concat(byOption.Where(row => row.IsIdle).SelectMany(row => options
                .Where(key => row.Keys.Split(' ').Any(pattern => Matches(key, pattern)))
                .Select(key => (What: KeyNames.Short(key), row.Why))))
            .DistinctBy(idle => idle.What)
            .Select(idle => $"{idle.What} has no effect: {idle.Why}.")
            .Concat(KeptSpreads(experiment));
    }

    /// <summary>A new value under [model] or [test] leaves a parameter's random part as it was.</summary>
    public static IEnumerable<string> KeptSpreads(Experiment experiment) =>
        from section in (string[])["model", "test"]
        from name in experiment.Settings.Names(section)
        where experiment.Settings.Has($"parameters.{name}.spread")
            && !experiment.Settings.Has($"{section}.{name}.spread")
        select $"{section}.{name} changes only the value of '{name}', and its random part stays. Set its spread too.";

    private static bool ReadsControl(Output output) =>
        Node.InOrder([output.Value]).Exists(node => node.Symbol is ControlSymbol);

    private static bool IsGiven(Settings settings, string name) =>
        settings.Has(settings.Holding($"training.{name}"));

    // A whole section, or a section and the last part of a key.
    private static bool Matches(string key, string pattern) =>
        pattern == KeyNames.SectionOf(key) || pattern == $"{KeyNames.SectionOf(key)}.{KeyNames.LastPart(key)}";

    private static string? FirstKey(Settings settings, string prefix) => settings.Entries.Keys
        .FirstOrDefault(key => key.StartsWith(prefix + ".", StringComparison.Ordinal) && settings.Has(key));
}
