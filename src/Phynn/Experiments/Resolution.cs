using System.Globalization;
using Phynn.Data;
using Phynn.Equations;
using Phynn.Rules;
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
            // The records say what was used: the recipe shortens a batch to the data, and the data may be others.
            var isRewritten = KeyNames.SectionOf(key) is "training" or "data";
            if (setting.Value is not null && !isRewritten)
            {
                entries[key] = setting;
            }
        }
    }

    public static Settings Of(Settings given, Setup setup, TrainingSettings training, string source, DataOptions data)
    {
        var resolution = new Resolution(SystemSeed.SpelledOut(given), setup);
        resolution.FillSystem(setup);

        // What a stream's ELM has no use for stays open, for a run that goes on from it by another rule.
        training = setup.Grid.IsStream && training.Method == Method.Elm
            ? training with { Epochs = null, Standardise = null, ControlRate = null }
            : training;
        TrainingKeys.Training.ForEachValue(training, resolution.Fill);
        TrainingKeys.Feedback.ForEachValue(training.Feedback, resolution.Fill);
        foreach (var (control, scale) in training.ControlScales ?? new Dictionary<string, double>())
        {
            resolution.Fill($"controls.{control}.scale", TomlValue.Format(scale));
        }

        DataKeys.Table.ForEachValue(data, resolution.Fill);
        resolution.Fill("data.source", source);
        resolution.Fill("device.folder", given.Has("device.command") ? given.FolderOf("device.command") : null);
        foreach (var key in Keys.All)
        {
            resolution.Fill(key.Path, KeyNames.SectionOf(key.Path) switch
            {
                "device" => null,
                "training" => given.Stated(key.Path) ?? key.Default,
                _ => key.Default,
            });
        }

        return new Settings(given.Origin, resolution.entries);
    }

    private void FillSystem(Setup setup)
    {
        var grid = setup.Grid;
        string Span(int steps) => WithUnit(Rounding.Tidy(steps * grid.Step), "s");

        Fill("time.step", setup.System.IsMap ? null : WithUnit(grid.Step, "s"));
        Fill(Keys.Substeps, TomlValue.Format(setup.Substeps));
        Fill("time.input", grid is { DriveSteps: > 0, IsStream: false } ? Span(grid.DriveSteps) : null);

        // An end would put the input before t = 0.
        Fill("time.end", grid.IsConcurrent ? null : Span(grid.EndSteps));
        Fill("time.readout", grid.ReadoutSteps == 1 ? "final" : Span(grid.ReadoutSteps));
    }

    private string WithUnit(double value, string unit) => TomlValue.Format(value) + (hasUnits ? $" {unit}" : "");

    private void Fill(Key key, string text) => Fill(
        key.Path,
        key.TimePower == 0
            ? text
            : WithUnit(double.Parse(text, CultureInfo.InvariantCulture), key.TimePower > 0 ? "s" : "Hz"));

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
