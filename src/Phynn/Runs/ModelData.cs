using Phynn.Data;
using Phynn.Experiments;
using Phynn.Formats;

namespace Phynn.Runs;

/// <summary>Finds the examples that a command runs a trained model on.</summary>
internal static class ModelData
{
    /// <summary>Those that --test or --data names, read as the model's were; or else the run's own test part.</summary>
    /// <param name="model">The trained model.</param>
    /// <param name="overrides">The command's options. Only those of [data] count here.</param>
    /// <param name="listener">Hears what was assumed or left out.</param>
    /// <param name="needTargets">Whether examples without targets are refused.</param>
    public static Examples Load(
        Model model,
        IReadOnlyList<Override> overrides,
        IListener listener,
        bool needTargets) => Read(model, overrides, listener, needTargets).Examples;

    /// <summary>The same, with each example's place in the user's data.</summary>
    public static ModelInputs Read(
        Model model,
        IReadOnlyList<Override> overrides,
        IListener listener,
        bool needTargets)
    {
        var changes = overrides
            .Select(change => change with { Key = model.Experiment.FullKey(change) })
            .Where(change => KeyNames.SectionOf(change.Key) == "data")
            .ToList();
        var asked = new Experiment(new Settings("options", [])).With(changes);
        if (!asked.Settings.Has("data.source") && !asked.Settings.Has("data.test"))
        {
            return new ModelInputs(OwnTestPart(model, changes, listener), []);
        }

        // A built-in set is split as in training, so that its test part is one that the model has not seen.
        var own = model.Experiment.Settings;
        var split = new DataOptions
        {
            TestFraction = own.Number("data.test_fraction")!.Value,
            SplitSeed = (int)own.Whole("data.split_seed")!.Value,
        };
        var options = SettingsBinder.Data(asked.Settings, split);
        var source = options.Test ?? asked.DataSource;
        options = options with { Test = null, Target = options.TestTarget ?? options.Target };
        var inputs = ModelInputs.Load(source, model.Architecture.Schema, options, needTargets);
        foreach (var notice in inputs.Notices)
        {
            listener.Notice(notice);
        }

        if (inputs.HasTargets)
        {
            Leak.Check(model, source, inputs.Examples, listener);
        }

        return inputs;
    }

    private static Examples OwnTestPart(Model model, List<Override> changes, IListener listener)
    {
        Dataset data;
        model.OwnExperiment(changes);
        try
        {
            data = model.OwnData(changes);
        }
        catch (InputException fault) when (changes.Count == 0)
        {
            throw new InputException($"{fault.Message} These are the run's own data; --data names others.", fault);
        }

        if (changes.Count == 0 && data.Fingerprint != model.DataFingerprint)
        {
            listener.Notice(
                $"{data.Source}: the data have changed since training, so the test part may not be the same.");
        }

        var examples = model.Adopt(data, data.Test);
        Leak.Check(model, data, listener);
        return examples;
    }
}
