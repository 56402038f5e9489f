using Phynn.Equations;

namespace Phynn.Experiments;

/// <summary>Lays the keys of a file, or of an override, over those that came before.</summary>
internal static class Layers
{
    private static readonly string[] Roles = ["parameters", "controls", "states"];

    /// <param name="below">The keys so far.</param>
    /// <param name="layer">The new keys, not yet checked.</param>
    /// <param name="origin">What messages call the result.</param>
    /// <param name="folder">Where the layer's relative paths start, or null if it may not read other files.</param>
    public static Settings Add(Settings below, IReadOnlyList<TomlEntry> layer, string origin, string? folder) =>
        new(origin, Merge(below, layer, folder));

    public static Settings Add(Settings below, Override change)
    {
        var key = FullKey(below, change.Key, new Place(change.Origin));
        if (key == "extends")
        {
            throw new InputException($"{change.Origin}: only a file can extend another. Name that experiment instead.");
        }

        return new Settings(below.Origin, Merge(below, change.Entries(key), ""))
        {
            BeforeOverrides = below.BeforeOverrides ?? below,
        };
    }

    /// <summary>
    /// The key that an override means: "beta" is "parameters.beta", and "epochs" is "training.epochs".
    /// </summary>
    public static string FullKey(Settings settings, string key, Place place)
    {
        var head = key.Split('.')[0];
        var isKnown = key.Contains('.') && KeyNames.Find(KeyNames.Canonical(key)) is not null;
        var role = Array.Find(Roles, section => settings.Names(section).Contains(head));
        var equations = settings.Text("system.equations") ?? "";
        var full = (isKnown, role, KeyNames.EndingIn(key)) switch
        {
            (true, _, _) => key,
            (_, not null, _) => $"{role}.{key}",
            _ when Mentions.IsState(equations, head) => $"states.{key}",
            _ when Mentions.In(equations).Contains(head) => $"parameters.{key}",
            (_, _, [var only]) => only,
            (_, _, [_, _, ..] several) =>
                throw Spot.Error(place, $"'{key}' may be {string.Join(" or ", several)}. Say which."),
            _ when TrainingKeys.Methods.Contains(head) => $"training.{key}",
            _ => key,
        };
        return KeyNames.Find(KeyNames.Canonical(full)) is not null
            ? KeyNames.Short(KeyNames.Canonical(full))
            : throw KeyNames.Unknown(full, place, key.Contains('.') ? [] : Roles.SelectMany(settings.Names));
    }

    private static OrderedDictionary<string, Setting> Merge(
        Settings below, IReadOnlyList<TomlEntry> layer, string? folder)
    {
        var number = below.Entries.Count == 0 ? 0 : below.Entries.Values.Max(setting => setting.Layer) + 1;
        var added = new OrderedDictionary<string, Setting>();
        foreach (var entry in layer)
        {
            var (key, value) = Check(entry, folder);
            if (!added.TryAdd(key, new Setting(value, entry.Place, folder ?? "", number)))
            {
                throw Spot.Error(entry.Place, $"{Spot.Quote(KeyNames.Short(key))} is given twice. Keep one.");
            }
        }

        var superseded = Superseded(below, added);
        var merged = new OrderedDictionary<string, Setting>(below.Entries.Where(entry => !superseded(entry.Key)));
        foreach (var (key, setting) in added)
        {
            merged[key] = setting;
        }

        return merged;
    }

    private static (string Key, TomlValue? Value) Check(TomlEntry entry, string? folder)
    {
        var key = KeyNames.Canonical(entry.Key);
        var row = KeyNames.Find(key) ?? throw KeyNames.Unknown(entry.Key, entry.Place, []);
        var value = row.Check(KeyNames.Short(key), entry.Value);
        if (row.Path != "file" || value is null)
        {
            return (key, value);
        }

        if (folder is null)
        {
            throw Spot.Error(entry.Place, "this experiment may not read other files. List the elements as its value.");
        }

        // The elements take the file's place, so that a resolved experiment and a model work alone.
        var elements = ElementFile.Read(UserPath.Resolve(folder, value.Text), value.Place);
        return (key[..^".file".Length] + KeyNames.ValueField, elements);
    }

    // Tells which of the earlier keys a layer does away with, besides those that it sets itself.
    private static Func<string, bool> Superseded(Settings below, OrderedDictionary<string, Setting> added)
    {
        var equations = added.GetValueOrDefault("system.equations")?.Value?.Text;
        var used = Mentions.In(equations);
        var roles = new Dictionary<string, string>();
        foreach (var key in added.Keys.Where(key => Roles.Contains(KeyNames.SectionOf(key))))
        {
            roles[KeyNames.Declared(key)!] = KeyNames.SectionOf(key);
        }

        bool IsRemoved(string section, string name) =>
            added.GetValueOrDefault($"{section}.{name}.value") is { Value: null };
        bool HasMoved(string section, string name) => roles.GetValueOrDefault(name, section) != section;
        bool IsOrphaned(string section, string name) =>
            equations is not null && !used.Contains(name) && MustBeUsed(below, section, name, equations);

        return key => key.Split('.') switch
        {
            ["training", _, var name] => added.ContainsKey($"training.{name}"),
            [var section, var name, _] => IsRemoved(section, name)
                || (Roles.Contains(section) && (HasMoved(section, name) || IsOrphaned(section, name))),
            _ => false,
        };
    }

    private static bool MustBeUsed(Settings below, string section, string name, string equations) => section switch
    {
        "states" => !Mentions.IsState(equations, name),
        "controls" => true,
        _ => below.Flag($"parameters.{name}.train") == true,
    };
}
