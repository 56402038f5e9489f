using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Phynn.Experiments;
using Tomlyn;
using Tomlyn.Model;

namespace Phynn.Studies.Sweeps;

/// <summary>
/// Names a run by what was asked for: the keys that were given, and its probes. Defaults, comments, the order of keys
/// and the spelling of numbers play no part, so a finished run outlives an upgrade that adds keys.
/// </summary>
internal static class Identity
{
    private static readonly string[] Methods = ["dfa", "adjoint", "elm"];
    private static readonly string[] WithoutEffect = ["description", "training.checkpoint_seconds", "training.checks"];

    // An experiment with a fixed random array spells this default out, and those of version 0.1.0 did not.
    private static readonly (string Key, string Value) UnaskedSeed = ("system.seed", "0");

    /// <summary>The identity of files laid over one another, and then of changes, which must use full keys.</summary>
    public static string Of(IEnumerable<string> files, IEnumerable<Override> changes, Probes probes)
    {
        var keys = new SortedDictionary<string, string>(StringComparer.Ordinal);
        foreach (var toml in files)
        {
            Flatten("", TomlSerializer.Deserialize<TomlTable>(toml)!, keys);
        }

        foreach (var change in changes)
        {
            keys[change.Key] = Canonical(change.Value);
        }

        // Another method's section cannot affect this run.
        var method = keys.GetValueOrDefault("training.method");
        var others =
            Methods.Where(other => method is not null && other != method).Select(other => $"training.{other}.");
        var lines = keys
            .Where(pair => !WithoutEffect.Contains(pair.Key) && (pair.Key, pair.Value) != UnaskedSeed)
            .Where(pair => !others.Any(section => pair.Key.StartsWith(section, StringComparison.Ordinal)))
            .Select(pair => $"{pair.Key}={pair.Value}")
            .Concat(Asked(probes));
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', lines))), 0, 8);
    }

    private static IEnumerable<string> Asked(Probes probes) =>
        JsonSerializer.SerializeToElement(probes, SweepJson.Default.Probes)
            .EnumerateObject()
            .Select(probe => (probe.Name, Value: probe.Value.GetRawText()))
            .Where(probe => probe.Value is not ("false" or "0"))
            .Select(probe => $"{probe.Name}:{probe.Value}")
            .Order(StringComparer.Ordinal);

    private static void Flatten(string path, object? value, SortedDictionary<string, string> keys)
    {
        IEnumerable<(string Name, object? Value)>? parts = value switch
        {
            TomlTable table => table.Select(pair => (pair.Key, (object?)pair.Value)),
            TomlArray array => array.Select((item, i) => (i.ToString(CultureInfo.InvariantCulture), item)),
            _ => null,
        };
        if (parts is null)
        {
            var text = Canonical(value is bool flag ? TomlValue.Format(flag) : FormattableString.Invariant($"{value}"));

            // The built-in experiment at the root counts by its name, whatever this version keeps in it.
            keys[path] = path == "extends" ? keys.GetValueOrDefault(path, text) : text;
            return;
        }

        foreach (var part in parts)
        {
            Flatten(path.Length == 0 ? part.Name : $"{path}.{part.Name}", part.Value, keys);
        }
    }

    // Whole numbers keep every digit, since a seed may be too long for a double.
    private static string Canonical(string value) =>
        long.TryParse(value, CultureInfo.InvariantCulture, out var whole)
            ? whole.ToString(CultureInfo.InvariantCulture)
            : Measure.Parse(value)?.ToString() ?? value.ReplaceLineEndings("\n").Trim();
}
