using Phynn.Equations;
using Tomlyn;

namespace Phynn.Experiments;

/// <summary>Explains a TOML syntax error in terms of the slip that most likely caused it.</summary>
internal static class TomlFault
{
    private const int LongestCause = 160;

    public static InputException Explain(TomlException fault, string text, Place place)
    {
        var line = text.Split('\n').ElementAtOrDefault(place.Line - 1) ?? "";
        var cause = fault.Diagnostics.FirstOrDefault()?.Message ?? fault.Message;
        cause = string.Concat(cause.Take(LongestCause).Select(letter => char.IsControl(letter) ? ' ' : letter));
        return new InputException($"{place}: this is not valid TOML: {cause.TrimEnd('.', ' ')}. {Remedy(line)}", fault);
    }

    private static string Remedy(string line)
    {
        var parts = line.Split('#')[0].Split('=', 2, StringSplitOptions.TrimEntries);
        var (key, value) = (parts[0], parts.Length > 1 ? parts[1] : null);
        if (line.AsSpan().ContainsAny("\u201c\u201d\u201e\u2018\u2019"))
        {
            return "Replace the curly quotes with straight ones.";
        }

        if (line.AsSpan().ContainsAny("\u00a0\u202f\u3000\u200b"))
        {
            return "The line holds a non-breaking or other special space. Replace it with an ordinary one.";
        }

        return value switch
        {
            null when key.StartsWith('[') => "Write a section's name in brackets, alone on its line, as [training].",
            null when key.StartsWith('`') => "Remove the lines of backticks, which only frame the file in a web page.",
            null => "Write each setting as key = value, and start a comment with #.",
            _ when key.Contains('/') || key.Contains('[') =>
                "Equations go between \"\"\" and \"\"\", after equations =.",
            _ when !key.All(letter => char.IsAscii(letter) || Letters.ContinuesName(letter)) =>
                "Use only letters, digits and underscores in a name.",
            "" => "Give a value after the equals sign.",
            ['"', ..] when value.Contains('\\') =>
                "Put a Windows path in single quotes, or write it with forward slashes.",
            ['"' or '\'' or '[' or '{', ..] => "Check that every quote and bracket is closed.",
            ['.', ..] or ['-', '.', ..] or [.., '.'] => "Write digits on both sides of a decimal point, as in 0.5.",
            _ when value.Contains(',') && value.All(letter => char.IsAsciiDigit(letter) || letter is ',' or '-') =>
                "Write a decimal point, not a comma. A list goes in square brackets.",
            _ when bool.TryParse(value, out _) => "Write true and false in lower case.",
            _ => $"Put text, units and expressions in quotes, as {Short(key)} = \"{Short(value)}\".",
        };
    }

    private static string Short(string text) => Spot.Quote(text)[1..^1];
}
