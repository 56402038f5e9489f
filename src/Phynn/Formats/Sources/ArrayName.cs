namespace Phynn.Formats.Sources;

internal enum PartName
{
    None,
    Train,
    Test,
    Validation,
}

/// <summary>What a name such as "X_train", "testLabels" or "t10k-images" says of an array.</summary>
internal sealed class ArrayName
{
    // The likeliest first.
    private static readonly string[] InputWords =
        ["x", "images", "image", "features", "inputs", "input", "u", "fea", "data", "samples", "signals", "signal"];

    private static readonly string[] TargetWords =
        ["labels", "label", "y", "targets", "target", "gnd", "outputs", "output", "class", "classes"];

    private static readonly string[] PartWords =
        ["training", "train", "testing", "test", "t10k", "validation", "valid", "val"];

    private readonly List<string> words = [];

    public ArrayName(string name)
    {
        foreach (var word in name.ToLowerInvariant().Split('_', '-', '.', '/', ' '))
        {
            var part = Array.Find(PartWords, part => Without(word, part) is { } rest && MayJoinAPart(rest));
            words.Add(part is null ? word : Without(word, part)!);
            Part = part switch
            {
                null => Part,
                "train" or "training" => PartName.Train,
                ['v', ..] => PartName.Validation,
                _ => PartName.Test,
            };
        }

        words.RemoveAll(word => word.Length == 0);
    }

    public PartName Part { get; }

    /// <summary>The name without its part, which "y_train" and "y_test" share.</summary>
    public string Stem => string.Join('_', words);

    /// <summary>How surely it names the targets, from 0 for the surest. −1 if it does not.</summary>
    public int TargetRank => Rank(TargetWords);

    public int InputRank => TargetRank >= 0 ? -1 : Rank(InputWords);

    /// <summary>"train-images" for "train-images-idx3-ubyte.gz", and "X" for "X.npy".</summary>
    public static string OfFile(string path)
    {
        var name = Path.GetFileName(path);
        foreach (var ending in (string[])[".gz", ".npy", "-idx", ".idx", "_idx", "-ubyte"])
        {
            name = name.LastIndexOf(ending, StringComparison.OrdinalIgnoreCase) is > 0 and var at ? name[..at] : name;
        }

        return name;
    }

    // So "xtest" names a part, and "latest" does not.
    private static bool MayJoinAPart(string word) =>
        word is "" or "set" || Array.IndexOf(InputWords, word) >= 0 || Array.IndexOf(TargetWords, word) >= 0;

    private static string? Without(string word, string part) =>
        word.StartsWith(part, StringComparison.Ordinal) ? word[part.Length..]
        : word.EndsWith(part, StringComparison.Ordinal) ? word[..^part.Length]
        : null;

    // "class_names" and "feature_names" describe the data, and are not the data.
    private int Rank(string[] known) => words.Contains("names") ? -1 : Array.FindIndex(known, words.Contains);
}
