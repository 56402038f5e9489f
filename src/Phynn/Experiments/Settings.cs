using System.Globalization;
using Phynn.Equations;
using Phynn.Formats.Sources;

namespace Phynn.Experiments;

/// <summary>One key that was given.</summary>
/// <param name="Value">The checked value, or null if it asks for the default.</param>
/// <param name="Place">Where the key stands.</param>
/// <param name="Folder">Where its relative path starts. Empty for the current folder.</param>
/// <param name="Layer">Which file or option gave it, counted from the first file that was extended.</param>
internal sealed record Setting(TomlValue? Value, Place Place, string Folder, int Layer);

/// <summary>
/// The keys of an experiment, after extends and overrides. A key that was left out reads as its default.
/// </summary>
/// <param name="origin">What messages call the experiment.</param>
/// <param name="entries">By canonical key.</param>
internal sealed class Settings(string origin, OrderedDictionary<string, Setting> entries)
{
    public string Origin => origin;

    public IReadOnlyDictionary<string, Setting> Entries => entries;

    /// <summary>The keys as the files alone give them. Null if no override has been laid over these.</summary>
    public Settings? BeforeOverrides { get; init; }

    /// <summary>The keys that its file would hold, sorted, each with its value in TOML. Paths are absolute.</summary>
    public SortedDictionary<string, string> Given
    {
        get
        {
            var given = new SortedDictionary<string, string>(StringComparer.Ordinal);
            var written = SystemSeed.SpelledOut(this);
            foreach (var key in written.Entries.Keys)
            {
                given[KeyNames.Short(key)] = written.Portable(key).ToToml();
            }

            return given;
        }
    }

    public bool Has(string key) => entries.GetValueOrDefault(key)?.Value is not null;

    /// <summary>
    /// The key whose value holds for this one. A method's own key beats that of [training], and [test.detector] falls
    /// back on [detector].
    /// </summary>
    public string Holding(string key) => key.Split('.') switch
    {
        ["training", var name] when $"training.{Text("training.method")}.{name}" is var own && entries.ContainsKey(own)
            => own,
        ["training", _, var name] when !entries.ContainsKey(key) => $"training.{name}",
        ["test", "detector", var name] when !Has(key) => $"detector.{name}",
        _ => key,
    };

    /// <summary>The text that was given for a key or for the one that holds in its place. Never a default.</summary>
    public string? Stated(string key) => Holding(key) is var holding && Has(holding) ? Text(holding) : null;

    public Place PlaceOf(string key) => entries.GetValueOrDefault(key)?.Place ?? new Place(origin);

    /// <summary>The folder of the file that set a key.</summary>
    public string FolderOf(string key) =>
        Path.GetFullPath(entries.GetValueOrDefault(key)?.Folder is { Length: > 0 } folder ? folder : ".");

    public TomlValue? Value(string key)
    {
        var row = KeyNames.Find(key) ?? throw new ArgumentException($"'{key}' is not in the key table.", nameof(key));
        return entries.GetValueOrDefault(key)?.Value
            ?? (row.Default is { } usual ? new TomlValue(TomlKind.Text, usual, new Place(origin)) : null);
    }

    /// <summary>A text, a choice or a path. A list becomes one text, with commas between its items.</summary>
    public string? Text(string key) => Value(key) switch
    {
        null => null,
        { Kind: TomlKind.List } list => string.Join(',', list.Items.Select(item => item.Text)),
        var value => PathOf(key) ?? value.Text,
    };

    public IReadOnlyList<string>? Texts(string key) => Value(key)?.AsList.Select(item => item.Text).ToList();

    public SourceText? Source(string key) => Value(key)?.Source;

    public IReadOnlyList<SourceText> Sources(string key) => [.. (Value(key)?.AsList ?? []).Select(item => item.Source)];

    public bool? Flag(string key) => Value(key) is { } value ? value.Text == "true" : null;

    public long? Whole(string key) =>
        Value(key) is { } value ? long.Parse(value.Text, CultureInfo.InvariantCulture) : null;

    public double? Number(string key) => Value(key)?.AsNumber;

    /// <summary>A choice, as its position among the row's choices.</summary>
    public int? Choice(string key) =>
        Value(key) is { } value ? KeyNames.Find(key)!.Choices.ToList().IndexOf(value.Text) : null;

    /// <summary>The names that a section declares, in order.</summary>
    public List<string> Names(string section) =>
    [
        .. entries.Keys.Where(key => KeyNames.SectionOf(key) == section && Has(key))
            .Select(KeyNames.Declared).OfType<string>().Distinct(),
    ];

    /// <summary>A given value as a file elsewhere must write it to mean the same.</summary>
    public TomlValue Portable(string key)
    {
        var setting = entries[key];
        if (setting.Value is null)
        {
            return new TomlValue(TomlKind.Text, KeyNames.Find(key)!.IsText ? "" : Key.Auto, setting.Place);
        }

        return PathOf(key) is { } path ? setting.Value with { Text = Path.GetFullPath(path) } : setting.Value;
    }

    /// <summary>These settings, with some keys as others have them.</summary>
    public Settings With(Settings others, IEnumerable<string> keys)
    {
        var merged = new OrderedDictionary<string, Setting>(entries);
        foreach (var key in keys)
        {
            merged[Holding(key)] = others.Entries[key];
        }

        return new Settings(origin, merged) { BeforeOverrides = BeforeOverrides };
    }

    public Settings Without(Func<string, bool> unwanted) =>
        new(origin, new(entries.Where(entry => !unwanted(entry.Key)))) { BeforeOverrides = BeforeOverrides };

    // Null unless the key names a file.
    private string? PathOf(string key)
    {
        var kind = KeyNames.Find(key)!.Kind;
        if (kind is not (KeyKind.File or KeyKind.FileOrName)
            || entries.GetValueOrDefault(key) is not { Value: { } value } setting)
        {
            return null;
        }

        // An absolute path is left untouched: even to ask whether it exists may reach out to a network share.
        var path = UserPath.Resolve(setting.Folder, value.Text);
        if (kind == KeyKind.File || Path.IsPathFullyQualified(value.Text))
        {
            return path;
        }

        var isName = key is "data.source" or "data.test" ? NamedData.IsName(value.Text, path) : !File.Exists(path);
        return isName ? null : path;
    }
}
