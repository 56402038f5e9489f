using System.Text.RegularExpressions;

namespace Phynn.Formats.Sources;

/// <summary>Finds the class of each file of a folder: its own folder, or a part of its name.</summary>
internal static partial class FileLabels
{
    public const string Name = "label";

    /// <param name="paths">From the folder on, with '/' between the names.</param>
    /// <param name="folder">The folder.</param>
    /// <param name="reading">The options, and the schema once it is known.</param>
    public static string[]? Of(string[] paths, string folder, Reading reading)
    {
        var (wanted, classes) = (reading.Options.LabelPart, reading.Schema?.Classes);
        var folders = Array.ConvertAll(paths, path => path.Split('/') is [var first, _, ..] ? first : "");
        if (wanted is null && folders.Distinct().Count() > 1)
        {
            Tell("its folder");
            return folders;
        }

        var parts = Array.ConvertAll(paths, Parts);
        string[] At(int index) => Array.ConvertAll(parts, words => words[index]);
        var fewest = parts.Min(words => words.Length);
        if (wanted > fewest)
        {
            var shortest = paths[Array.FindIndex(parts, words => words.Length == fewest)];
            throw new InputException(
                $"{folder}: the name {Quoted.Text(shortest)} has no part {wanted}. Check data.label_part.");
        }

        // The last part numbers the takes. In a table's name, a number is likelier a date or a run than a class.
        var isSound = paths[0].Contains(".wav", StringComparison.OrdinalIgnoreCase);
        bool Varies(int index) => At(index).Distinct().Count() > 1;
        bool IsLabel(int index) => At(index) is var words && (classes is not null ? words.All(classes.Contains)
            : isSound ? index < fewest - 1 && (index == 0 || 2 * words.Distinct().Count() <= words.Length)
            : 2 * words.Distinct().Count() <= words.Length && words.All(word => char.IsLetter(word[0])));
        var candidates = Enumerable.Range(0, fewest);
        var found = wanted - 1
            ?? (classes is null ? candidates.Where(Varies).Take(1) : candidates).Where(IsLabel).FirstOrDefault(-1);
        if (found >= 0 && wanted is null)
        {
            Tell($"part {found + 1} of its name, as {Quoted.Text(parts[0][found])} in {Quoted.Text(paths[0])}");
        }

        return found < 0 ? null : At(found);

        void Tell(string source)
        {
            if (classes is null)
            {
                reading.Note(
                    folder,
                    $"took each file's class from {source}. "
                    + "Set data.label_part to a part of the name, or to 0 for none.");
            }
        }
    }

    // "yes_anna-03" has "yes", "anna" and "03". Without such marks, letters and digits part: "yes03".
    private static string[] Parts(string path)
    {
        var name = Path.GetFileNameWithoutExtension(path.EndsWith(".gz", StringComparison.Ordinal) ? path[..^3] : path);
        var parts = name.Split(['_', '-', ' '], StringSplitOptions.RemoveEmptyEntries);
        return parts.Length > 1 ? parts : [.. LettersOrDigits().Matches(name).Select(match => match.Value)];
    }

    [GeneratedRegex(@"\p{L}+|[0-9]+")]
    private static partial Regex LettersOrDigits();
}
