using System.Text;

namespace Phynn.Experiments;

/// <summary>Writes an experiment's keys as one file that stands alone.</summary>
internal static class TomlWriter
{
    public static string Write(Settings settings)
    {
        settings = SystemSeed.SpelledOut(settings);
        var rank = Keys.All.Select(key => key.Path).ToList();
        var tables = settings.Entries.Keys
            .OrderBy(key => KeyNames.Sections.ToList().IndexOf(KeyNames.SectionOf(key)))
            .ThenBy(key => TableOf(key), StringComparer.Ordinal)
            .ThenBy(key => KeyNames.Declared(key) is null ? rank.IndexOf(KeyNames.Find(key)!.Path) : rank.Count)
            .GroupBy(TableOf);
        var text = new StringBuilder();
        foreach (var table in tables)
        {
            if (table.Key.Length > 0)
            {
                text.Append(text.Length > 0 ? "\n[" : "[").Append(table.Key).Append("]\n");
            }

            foreach (var keys in table.GroupBy(key => KeyNames.Declared(key) ?? KeyNames.LastPart(key)))
            {
                text.Append(Name(keys.Key)).Append(" = ").Append(Value(settings, [.. keys])).Append('\n');
            }
        }

        return text.ToString();
    }

    private static string TableOf(string key) =>
        KeyNames.Declared(key) is null ? key[..Math.Max(key.LastIndexOf('.'), 0)] : KeyNames.SectionOf(key);

    private static string Name(string name) =>
        name.Length > 0 && name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_')
            ? name
            : TomlValue.Quote(name);

    // A declaration with more than a value is an inline table.
    private static string Value(Settings settings, string[] keys)
    {
        if (keys is [var only] && (KeyNames.Declared(only) is null || KeyNames.Short(only) != only))
        {
            return settings.Portable(only).ToToml();
        }

        var fields = keys.Select(key => $"{KeyNames.LastPart(key)} = {settings.Portable(key).ToToml()}");
        return $"{{ {string.Join(", ", fields)} }}";
    }
}
