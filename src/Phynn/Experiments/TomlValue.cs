using System.Globalization;
using System.Text;
using Phynn.Equations;

namespace Phynn.Experiments;

internal enum TomlKind
{
    Text,
    Number,
    Flag,
    List,
}

/// <summary>A value of a file or an option. A number or a flag is kept as the text that TOML writes for it.</summary>
internal sealed record TomlValue(TomlKind Kind, string Text, Place Place)
{
    public IReadOnlyList<TomlValue> Items { get; init; } = [];

    /// <summary>The items of a list, or else the value alone.</summary>
    public IReadOnlyList<TomlValue> AsList => Kind == TomlKind.List ? Items : [this];

    public SourceText Source => new(Text, Place);

    /// <summary>The value, if it is a finite number with or without quotes.</summary>
    public double? AsNumber =>
        double.TryParse(Text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        && double.IsFinite(number)
            ? number
            : null;

    public static TomlValue Of(double number, Place place) => new(TomlKind.Number, Format(number), place);

    public static TomlValue Of(IReadOnlyList<TomlValue> items, Place place) =>
        new(TomlKind.List, "", place) { Items = items };

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Format(double number) => number.ToString("R", CultureInfo.InvariantCulture).Replace('E', 'e');

    public static string Format(long number) => number.ToString(CultureInfo.InvariantCulture);

    public static string Format(bool flag) => flag ? "true" : "false";

    /// <summary>Text as a TOML string, over several lines if it has them.</summary>
    public static string Quote(string text)
    {
        var fence = text.Contains('\n') ? "\"\"\"" : "\"";
        var quoted = new StringBuilder(fence).Append(fence.Length > 1 ? "\n" : "");
        foreach (var letter in text)
        {
            if (letter is '"' or '\\')
            {
                quoted.Append('\\').Append(letter);
            }
            else if (char.IsControl(letter) && letter != '\n')
            {
                quoted.Append("\\u").Append(((int)letter).ToString("X4", CultureInfo.InvariantCulture));
            }
            else
            {
                quoted.Append(letter);
            }
        }

        return quoted.Append(fence).ToString();
    }

    public string ToToml() => Kind switch
    {
        TomlKind.Text => Quote(Text),
        TomlKind.List when Items is [{ Kind: TomlKind.List }, ..] =>
            $"[\n{string.Concat(Items.Select(row => $"    {row.ToToml()},\n"))}]",
        TomlKind.List => $"[{string.Join(", ", Items.Select(item => item.ToToml()))}]",
        _ => Text,
    };

    /// <summary>The value as a message shows it.</summary>
    public string Describe() => Kind == TomlKind.List ? "a list" : Spot.Quote(Text);
}
