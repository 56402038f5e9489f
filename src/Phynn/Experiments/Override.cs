using Phynn.Equations;
using Phynn.Experiments;

namespace Phynn;

/// <summary>A new value for one key, as typed on a command line.</summary>
/// <param name="Key">A full key such as "time.step", or a bare name such as "beta".</param>
/// <param name="Value">The value, with or without quotes.</param>
/// <param name="Origin">The option that gave it, for messages: "--set beta".</param>
public sealed record Override(string Key, string Value, string Origin)
{
    /// <summary>Reads the KEY=VALUE that follows --set.</summary>
    public static Override Parse(string assignment)
    {
        var parts = assignment.Split('=', 2, StringSplitOptions.TrimEntries);
        return parts is [{ Length: > 0 } key, var value]
            ? new Override(key, value, $"--set {key}")
            : throw new InputException($"--set {assignment}: expected KEY=VALUE, as in --set beta=2.");
    }

    /// <summary>
    /// What a file would hold to say the same. Only a key that takes a list or a table is read as TOML.
    /// </summary>
    internal List<TomlEntry> Entries(string fullKey)
    {
        var place = new Place(Origin);
        var kind = KeyNames.Find(KeyNames.Canonical(fullKey))!.Kind;
        return Value switch
        {
            ['[', .. var items, ']'] when kind == KeyKind.Texts && !items.AsSpan().ContainsAny('"', '\'') =>
                [new(fullKey, place, TomlValue.Of([.. Split(items).Select(item => Text(item, place))], place))],
            ['[', ..] when kind is KeyKind.Texts or KeyKind.Elements => AsToml(fullKey, place),
            ['{', ..] when kind is KeyKind.Elements => AsToml(fullKey, place),
            ['"' or '\'', .. var inner, var last] when last == Value[0] => [new(fullKey, place, Text(inner, place))],
            _ => [new(fullKey, place, Text(Value, place))],
        };
    }

    private static TomlValue Text(string text, Place place) => new(TomlKind.Text, text, place);

    // At the commas that no parenthesis encloses, so that [max(a, b), c] has two items.
    private static IEnumerable<string> Split(string items)
    {
        var (start, depth) = (0, 0);
        for (var i = 0; i <= items.Length; i++)
        {
            if (i == items.Length || (items[i] == ',' && depth == 0))
            {
                yield return items[start..i].Trim();
                start = i + 1;
            }
            else
            {
                depth += items[i] == '(' ? 1 : items[i] == ')' ? -1 : 0;
            }
        }
    }

    private static TomlValue At(TomlValue value, Place place) =>
        value with { Place = place, Items = [.. value.Items.Select(item => At(item, place))] };

    private List<TomlEntry> AsToml(string fullKey, Place place) => TomlReader.Read($"v = {Value}", Origin).ConvertAll(
        entry => new TomlEntry(fullKey + entry.Key[1..], place, At(entry.Value, place)));
}
