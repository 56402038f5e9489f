using Phynn.Equations;
using Phynn.Simulation;
using Phynn.Training;

namespace Phynn.Experiments;

/// <summary>
/// Spells out what a run took by default or chose from its data, so that its file repeats it for good.
/// </summary>
internal sealed class Resolution
{
    private readonly OrderedDictionary<string, Setting> entries;
    private readonly Place place;
    private readonly bool hasUnits;

    private Resolution(Settings given, Setup setup)
    {
        place = new Place(given.Origin);
        hasUnits = setup.System.HasUnits && !setup.System.IsMap;
        entries = [];
        foreach (var (key, setting) in given.Entries)
        {
            var isRewritten = KeyNames.SectionOf(key) is "training" or "data";
            if (setting.Value is not null && !isRewritten)
            {
                entries[key] = setting;
            }
        }

        foreach (var key in Keys.All.Where(key => KeyNames.SectionOf(key.Path) == "training"))
        {
            var name = KeyNames.LastPart(key.Path);
            Fill(key.Path, given.Text(name == "method" ? key.Path : SettingsBinder.TrainingKey(given, name)));
        }
    }

    public static Settings Of(Settings given, Setup setup, TrainingSettings training, string source, DataOptions data)
    {
        var resolution = new Resolution(given, setup);
        resolution.FillSystem(setup);
        resolution.FillTraining(training);
        resolution.FillData(source, data);
        resolution.Fill("device.folder", given.Has("device.command") ? given.FolderOf("device.command") : null);
        foreach (var key in Keys.All.Where(key => KeyNames.SectionOf(key.Path) != "device"))
        {
            resolution.Fill(key.Path, key.Default);
        }

        return new Settings(given.Origin, resolution.entries);
    }

    private void FillSystem(Setup setup)
    {
        var grid = setup.Grid;
        Fill("time.step", setup.System.IsMap ? null : WithUnit(grid.Step, "s"));
        Fill("time.input", grid.InputSteps > 0 ? WithUnit(grid.InputSteps * grid.Step, "s") : null);
        Fill("time.end", WithUnit(grid.EndSteps * grid.Step, "s"));
        Fill("time.readout", grid.ReadoutSteps == 1 ? "final" : WithUnit(grid.ReadoutSteps * grid.Step, "s"));
    }

    private void FillTraining(TrainingSettings training)
    {
        // The recipe shortens a batch to the data, and a closed-form readout takes one epoch.
        entries.Remove("training.epochs");
        entries.Remove("training.batch");
        Fill("training.epochs", training.Epochs);
        Fill("training.batch", training.Batch);
        Fill("training.mask_rate", training.MaskRate);
        Fill("training.control_rate", training.ControlRate);
        Fill("training.readout_rate", training.ReadoutRate);
        Fill("training.mask_spread", training.MaskSpread);
        Choose("feedback.kind", (int?)training.Feedback.Kind);
        Fill("feedback.low", WithUnit(training.Feedback.Low, "Hz"));
        Fill("feedback.high", WithUnit(training.Feedback.High, "Hz"));
        Fill("feedback.period", WithUnit(training.Feedback.Period, "s"));
    }

    private void FillData(string source, DataOptions data)
    {
        Fill("data.source", source);
        Fill("data.test", data.Test);
        Fill("data.target", data.Target);
        Fill("data.test_target", data.TestTarget);
        Fill("data.features", data.Features);
        Fill("data.ignore", data.Ignore);
        Fill("data.categorical", data.Categorical);
        Choose("data.task", (int?)data.Task);
        Choose("data.missing", (int)data.Missing);
        Fill("data.separator", data.Separator);
        Fill("data.decimal_mark", data.DecimalMark);
        Fill("data.encoding", data.Encoding);
        Fill("data.header", data.Header is { } header ? TomlValue.Format(header) : null);
        Fill("data.skip_lines", data.SkipLines);
        Fill("data.sheet", data.Sheet);
        Fill("data.image", data.Image);
        Fill("data.window", data.Window);
        Fill("data.horizon", data.Horizon);
        Fill("data.test_fraction", data.TestFraction);
        Fill("data.validation", data.Validation);
        Fill("data.train_limit", data.TrainLimit);
        Fill("data.test_limit", data.TestLimit);
        Fill("data.split_seed", data.SplitSeed);
        Choose("data.scaling", (int)data.Scaling);
        Fill("data.shift", data.Augmentation.Shift);
        Fill("data.rotate", data.Augmentation.Rotate);
        Fill("data.zoom", data.Augmentation.Zoom);
        Fill("data.shear", data.Augmentation.Shear);
        Fill("data.flip", TomlValue.Format(data.Augmentation.Flip));
    }

    private string? WithUnit(double? value, string unit) =>
        value is { } number ? TomlValue.Format(number) + (hasUnits ? $" {unit}" : "") : null;

    private void Choose(string key, int? choice) =>
        Fill(key, choice is { } index ? KeyNames.Find(key)!.Choices[index] : null);

    private void Fill(string key, double? number) => Fill(key, number is { } value ? TomlValue.Format(value) : null);

    // A key that was given keeps the user's own words.
    private void Fill(string key, string? text)
    {
        if (text is not null && !entries.ContainsKey(key))
        {
            var value = KeyNames.Find(key)!.Check(key, new TomlValue(TomlKind.Text, text, place));
            entries[key] = new Setting(value, place, Folder: "", Layer: 0);
        }
    }
}
