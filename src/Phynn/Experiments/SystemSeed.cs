namespace Phynn.Experiments;

/// <summary>
/// system.seed, which draws the device's fixed random values. A file that lacks it has its own training seed draw them.
/// No override of that seed does, so one device can be trained with many seeds.
/// </summary>
internal static class SystemSeed
{
    public const string Path = "system.seed";

    public static long Of(Settings settings) =>
        settings.Whole(Path) ?? SettingsBinder.Seed(settings.BeforeOverrides ?? settings);

    /// <summary>The keys as a file must hold them: with the seed if it draws anything, and otherwise without.</summary>
    public static Settings SpelledOut(Settings settings)
    {
        if (!DrawsAnything(settings))
        {
            return settings.Entries.ContainsKey(Path) ? settings.Without(key => key == Path) : settings;
        }

        var place = settings.PlaceOf(Path);
        var seed = new TomlValue(TomlKind.Number, TomlValue.Format(Of(settings)), place);
        return new Settings(settings.Origin, new(settings.Entries) { [Path] = new(seed, place, Folder: "", Layer: 0) });
    }

    /// <summary>Points out a seed that does more, or less, than its key suggests.</summary>
    public static string? Notice(Settings settings)
    {
        if (settings.Has(Path))
        {
            return DrawsAnything(settings)
                ? null
                : $"{settings.PlaceOf(Path)}: {Path} changes nothing, since no fixed parameter or state has a spread.";
        }

        var (seed, files) = (Of(settings), settings.BeforeOverrides ?? settings);
        return seed != 0 && DrawsAnything(settings)
            ? $"{files.PlaceOf(files.Holding("training.seed"))}: this seed of training also draws the device's fixed "
                + $"random values. Write seed = {seed} under [system], to keep the device when this line changes."
            : null;
    }

    // Told from the keys alone, since an experiment can be written out before its equations are bound.
    public static bool DrawsAnything(Settings settings)
    {
        foreach (var (key, setting) in settings.Entries)
        {
            if (key.EndsWith(".spread", StringComparison.Ordinal)
                && setting.Value is { AsNumber: not 0 }
                && key.Split('.') is [not "controls", var name, _]
                && settings.Flag($"parameters.{name}.train") != true
                && IsUsed(settings, name))
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsUsed(Settings settings, string name) =>
        ((string[])["system.equations", "system.output", "model.equations"])
            .Any(key => Mentions.In(settings.Text(key)).Contains(name));
}
