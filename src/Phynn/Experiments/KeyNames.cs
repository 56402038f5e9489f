using Phynn.Equations;

namespace Phynn.Experiments;

/// <summary>Finds the row of the key table for a key as a user wrote it.</summary>
internal static class KeyNames
{
    public const string ValueField = ".value";

    private static readonly Dictionary<string, Key> Fixed = Keys.All.ToDictionary(key => key.Path);

    /// <summary>The sections whose keys are the user's own names.</summary>
    public static IReadOnlyList<string> Declaring { get; } = ["parameters", "controls", "states", "model", "test"];

    /// <summary>The sections, in the order of the resolved file. Keys before any section have an empty one.</summary>
    public static IReadOnlyList<string> Sections { get; } =
    [
        "", "system", "parameters", "controls", "states", "time", "detector", "training", "feedback", "model", "test",
        "data", "device",
    ];

    /// <summary>The one spelling under which a key is stored: "parameters.beta" is "parameters.beta.value".</summary>
    public static string Canonical(string key) => key.Split('.') switch
    {
        ["model" or "test", "parameters", _, ..] parts => Canonical(string.Join('.', [parts[0], .. parts[2..]])),
        [var section, _] when Declaring.Contains(section) && !Fixed.ContainsKey(key) => key + ValueField,
        _ => key,
    };

    /// <summary>The key as a user would write it.</summary>
    public static string Short(string key) =>
        Declared(key) is not null && key.EndsWith(ValueField, StringComparison.Ordinal)
            ? key[..^ValueField.Length]
            : key;

    /// <summary>The row of a canonical key, if it has one.</summary>
    public static Key? Find(string key) => Fixed.GetValueOrDefault(key) ?? key.Split('.') switch
    {
        ["training", var method, var name] when TrainingKeys.Methods.Contains(method) && name != "method" =>
            Fixed.GetValueOrDefault($"training.{name}"),
        ["test", "detector", var name] => Fixed.GetValueOrDefault($"detector.{name}"),
        [var section, _, var field] when Declaring.Contains(section) =>
            Keys.Fields.FirstOrDefault(row => row.Path == field),
        _ => null,
    };

    /// <summary>The parameter, control or state that a canonical key belongs to, if any.</summary>
    public static string? Declared(string key) =>
        key.Split('.') is [var section, var name, _]
        && Declaring.Contains(section)
        && (section, name) != ("test", "detector")
            ? name
            : null;

    public static string SectionOf(string key) => key.IndexOf('.') is > 0 and var dot ? key[..dot] : "";

    public static string LastPart(string key) => key[(key.LastIndexOf('.') + 1)..];

    /// <summary>
    /// The fixed keys that end in this name. Those of [device] are left out, since setting one turns to hardware, and
    /// so is the device's seed: a bare "seed" is that of training.
    /// </summary>
    public static List<string> EndingIn(string name) =>
        [.. Fixed.Keys.Where(key => LastPart(key) == name && SectionOf(key) != "device" && key != SystemSeed.Path)];

    /// <summary>The error for a key with no row, which suggests one that has.</summary>
    public static InputException Unknown(string key, Place place, IEnumerable<string> otherNames)
    {
        var (section, last) = (SectionOf(key), LastPart(key));
        var prefix = key[..^last.Length];
        var siblings = Fixed.Keys.Select(LastPart).Concat(Keys.Fields.Select(field => field.Path))
            .Where(name => Find(prefix + name) is not null && (section.Length > 0 || Fixed.ContainsKey(name)))
            .Distinct()
            .ToList();
        string[] hints =
        [
            key.Split('.') is ["training", _, "method"] ? " Set the method under [training]." : "",
            Sections.Contains(key) ? $" It is a section: write [{key}], and its keys below it." : "",
            Sections.Contains(section) ? "" : Spelling.Suggest(section, Sections.Skip(1)),
            EndingIn(last) is [var only] && siblings.Count > 0 ? Belongs(only) : "",
            Spelling.Suggest(last, siblings.Concat(otherNames)),
            Spelling.Suggest(key, Fixed.Keys),
            section.Length == 0 ? Spelling.Suggest(key, Fixed.Keys.Select(LastPart)) : "",
            section.Length > 0 && siblings.Count is > 0 and <= 8
                ? $" The keys here are {string.Join(", ", siblings)}."
                : "",
            " 'phynn list keys' shows them all.",
        ];
        return Spot.Error(place, $"unknown key {Spot.Quote(key)}.{hints.First(hint => hint.Length > 0)}");
    }

    private static string Belongs(string key) => SectionOf(key) is { Length: > 0 }
        ? $" '{LastPart(key)}' belongs under [{key[..key.LastIndexOf('.')]}]."
        : $" '{key}' belongs at the top of the file, before any section.";
}
