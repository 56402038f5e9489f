using System.Globalization;
using Phynn.Equations;

namespace Phynn.Experiments;

/// <summary>Checks a value, as a file or an option wrote it, against its key.</summary>
internal static class KeyValues
{
    /// <summary>The value in its one canonical form, or null if it asks for the default.</summary>
    /// <param name="key">Its row.</param>
    /// <param name="name">The key as messages call it.</param>
    /// <param name="value">The value as it was written.</param>
    public static TomlValue? Check(this Key key, string name, TomlValue value)
    {
        if (value.Kind == TomlKind.Text
            && (value.Text.Length == 0 || (!key.IsText && value.Text.Trim() is Key.Auto or "")))
        {
            return null;
        }

        return Canonical(key, value)
            ?? throw Spot.Error(value.Place, $"{name} is {value.Describe()}.{Remedy(key, value)}");
    }

    private static TomlValue AsText(TomlValue value) => value with { Kind = TomlKind.Text };

    private static bool IsRow(TomlValue value) =>
        value.Items.Count > 0 && value.Items.All(item => item.AsNumber is not null);

    private static TomlValue AsNumbers(TomlValue value) => value.Kind == TomlKind.List
        ? value with { Items = [.. value.Items.Select(AsNumbers)] }
        : TomlValue.Of(value.AsNumber!.Value, value.Place);

    private static TomlValue? Canonical(Key key, TomlValue value)
    {
        if (value.Kind == TomlKind.List)
        {
            return CanonicalList(key, value);
        }

        var word = value.Text.Trim().ToLowerInvariant();
        return key.Kind switch
        {
            KeyKind.File or KeyKind.FileOrName when value.Text.Any(char.IsControl) => null,
            KeyKind.Texts when value.Kind == TomlKind.Number => value,
            _ when key.IsText => AsText(value),
            KeyKind.Flag => word is "true" or "false" ? new TomlValue(TomlKind.Flag, word, value.Place) : null,
            KeyKind.Choice => key.Choices.Contains(word) ? new TomlValue(TomlKind.Text, word, value.Place) : null,
            KeyKind.Whole => AsWhole(value) is { } whole && key.Allows(whole)
                ? new TomlValue(TomlKind.Number, TomlValue.Format(whole), value.Place)
                : null,
            KeyKind.Number => value.AsNumber is { } number && key.Allows(number) ? AsNumbers(value) : null,
            _ when value.Kind == TomlKind.Flag => null,
            _ => value.AsNumber is null ? value : AsNumbers(value),
        };
    }

    private static TomlValue? CanonicalList(Key key, TomlValue list)
    {
        var isFlat = list.Items.Count > 0 && list.Items.All(item => item.Kind != TomlKind.List);
        var isMatrix =
            list.Items.Count > 0 && list.Items.All(row => IsRow(row) && row.Items.Count == list.Items[0].Items.Count);
        return key.Kind switch
        {
            KeyKind.Texts when isFlat => list,
            KeyKind.Elements when IsRow(list) || isMatrix => AsNumbers(list),
            _ => null,
        };
    }

    // A sweep's range, or a user, may write a thousand as 1e3.
    private static long? AsWhole(TomlValue value) =>
        long.TryParse(value.Text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var whole) ? whole
        : value.AsNumber is { } number && double.IsInteger(number) && Math.Abs(number) < 1e15 ? (long)number
        : null;

    private static string Remedy(Key key, TomlValue value) =>
        key.Kind switch
        {
            KeyKind.File or KeyKind.FileOrName when value.Kind == TomlKind.Text =>
                " A backslash in it was read as an escape. "
                + "Put the path in single quotes, or write it with forward slashes.",
            KeyKind.Texts => " Give one value, or a list of them.",
            _ when key.IsText => " Give one text in quotes.",
            KeyKind.Flag => " Give true or false.",
            KeyKind.Choice =>
                $" Give one of {string.Join(", ", key.Choices)}.{Spelling.Suggest(value.Text, key.Choices)}",
            KeyKind.Whole => $" Give a whole number{key.Range}.",
            KeyKind.Number => $" Give a number{key.Range}.",
            KeyKind.Elements =>
                " Give a number, an expression in quotes, a list of numbers, or rows of equal length.",
            _ => " Give a number, or an expression in quotes.",
        };
}
