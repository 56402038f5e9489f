using Phynn.Equations;
using Phynn.Formats;

namespace Phynn.Experiments;

/// <summary>Reads an experiment file, built in or on disk, over the files that it extends.</summary>
internal static class ExperimentFiles
{
    public const string DefaultName = "optoelectronic";
    public const int LargestBytes = 32 << 20;
    public const int LongestChain = 16;

    private const string Extension = ".toml";

    /// <summary>The default first, and then the others by name.</summary>
    public static IReadOnlyList<string> BuiltInNames => field ??=
    [
        DefaultName,
        .. typeof(Experiment).Assembly.GetManifestResourceNames()
            .Where(name => name.EndsWith(Extension, StringComparison.Ordinal) && name != DefaultName + Extension)
            .Select(name => name[..^Extension.Length])
            .Order(StringComparer.Ordinal),
    ];

    /// <summary>The text of a built-in file, if there is one of this name.</summary>
    public static string? BuiltIn(string name) => name.Length > 0 ? Resource(name + Extension) : null;

    /// <summary>The annotated file to start from. Its resource has no extension, so it is no built-in name.</summary>
    public static string Template() => Resource("template")!;

    public static Settings Load(string nameOrPath) => Open(nameOrPath, "", null, []);

    /// <param name="text">The TOML.</param>
    /// <param name="origin">What messages call it.</param>
    /// <param name="folder">Where its relative paths start, or null if it may not read other files.</param>
    public static Settings Parse(string text, string origin, string? folder) => Parse(text, origin, folder, []);

    private static string? Resource(string name)
    {
        using var stream = typeof(Experiment).Assembly.GetManifestResourceStream(name);
        using var reader = stream is null ? null : new StreamReader(stream);
        return reader?.ReadToEnd();
    }

    private static Settings Parse(string text, string origin, string? folder, List<string> chain)
    {
        var entries = TomlReader.Read(text, origin);
        var below = new Settings(origin, []);
        if (entries.Find(entry => entry.Key == "extends") is { } extends)
        {
            var parent = KeyNames.Find("extends")!.Check("extends", extends.Value)
                ?? throw Spot.Error(extends.Place, "extends is empty. Name an experiment, or remove the line.");
            below = Open(parent.Text, folder, parent.Place, chain);
        }
        else if (!entries.Exists(entry => entry.Key == "system.equations"))
        {
            RefuseMissingEquations(entries, origin);
            below = Open(DefaultName, null, null, chain);
        }

        return Layers.Add(below.Without(key => key is "extends" or "description"), entries, origin, folder)
            .Without(key => key == "extends");
    }

    // A file that only adjusts the default is fine, but these two have more likely lost their equations.
    private static void RefuseMissingEquations(List<TomlEntry> entries, string origin)
    {
        const string Remedy = $"Write equations under [system], or start the file with extends = \"{DefaultName}\".";
        if (entries.Count == 0)
        {
            throw new InputException($"{origin}: it holds no keys. {Remedy}");
        }

        if (entries.Find(entry => entry.Key is "system.input" or "system.output") is { } port
            && entries.TrueForAll(entry => KeyNames.Find(KeyNames.Canonical(entry.Key)) is not null))
        {
            throw Spot.Error(port.Place, $"there is a {port.Key}, but system.equations is missing. {Remedy}");
        }
    }

    private static Settings Open(string name, string? folder, Place? asker, List<string> chain)
    {
        if (BuiltIn(name) is { } builtIn)
        {
            return Parse(builtIn, name, null, chain);
        }

        var path = Locate(name, folder, asker);
        var identity = Path.GetFullPath(path);
        if (chain.Contains(identity))
        {
            var circle = string.Join(" extends ", chain.Append(identity).Select(Path.GetFileName));
            throw Spot.Error(asker!, $"extends is circular: {circle}. Remove one of those lines.");
        }

        return chain.Count < LongestChain
            ? Parse(TextFile.Read(path, LargestBytes), path, Path.GetDirectoryName(path) ?? "", [.. chain, identity])
            : throw Spot.Error(
                asker!,
                $"files extend one another past the limit of {LongestChain}. Merge some of them.");
    }

    // A run folder stands for its resolved experiment, and the extension may be left out.
    private static string Locate(string name, string? folder, Place? asker)
    {
        var prefix = asker is null ? "" : $"{asker}: ";
        if (folder is null || name.Length == 0 || name.Any(char.IsControl))
        {
            throw new InputException(
                $"{prefix}{Spot.Quote(name)} is not a built-in experiment.{Spelling.Suggest(name, BuiltInNames)} "
                + "'phynn list' shows them. Write a path with forward slashes.");
        }

        var path = UserPath.Resolve(folder, name);
        string[] candidates = [path, path + Extension, Path.Combine(path, "experiment.toml")];
        if (Array.Find(candidates, File.Exists) is { } found)
        {
            return found;
        }

        throw new InputException(prefix + (Directory.Exists(path)
            ? $"{path}: this is a folder, not an experiment file. Data go after --data."
            : $"{FileFaults.NotFound(path, BuiltInNames).Message} 'phynn list' shows the built-in experiments."));
    }
}
