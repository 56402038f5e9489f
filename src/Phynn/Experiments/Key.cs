using System.Globalization;
using Phynn.Equations;

namespace Phynn.Experiments;

internal enum KeyKind
{
    Text,
    File,

    /// <summary>A path if there is such a file, and otherwise a name, such as a column's.</summary>
    FileOrName,

    /// <summary>One text, or a list of them.</summary>
    Texts,
    Flag,
    Whole,
    Number,
    Choice,

    /// <summary>A number, or a constant expression of units and parameters.</summary>
    Expression,

    /// <summary>An expression, or the numbers of a vector or a matrix.</summary>
    Elements,
}

/// <summary>A row of the key table: one key of the experiment file, and the values that it takes.</summary>
internal sealed record Key(string Path, KeyKind Kind, string Help)
{
    /// <summary>The word that returns a key to its default.</summary>
    public const string Auto = "auto";

    public double Min { get; init; } = double.NegativeInfinity;

    public double Max { get; init; } = double.PositiveInfinity;

    public IReadOnlyList<string> Choices { get; init; } = [];

    /// <summary>
    /// What holds if the key is left out. Null if nothing does, or if it depends on the system or the data.
    /// </summary>
    public string? Default { get; init; }

    public bool IsText => Kind is KeyKind.Text or KeyKind.File or KeyKind.FileOrName or KeyKind.Texts;

    public static Key Text(string path, string help, string? byDefault = null) =>
        new(path, KeyKind.Text, help) { Default = byDefault };

    public static Key File(string path, string help) => new(path, KeyKind.File, help);

    public static Key FileOrName(string path, string help, string? byDefault = null) =>
        new(path, KeyKind.FileOrName, help) { Default = byDefault };

    public static Key Texts(string path, string help) => new(path, KeyKind.Texts, help);

    public static Key Flag(string path, string help, bool? byDefault = null) =>
        new(path, KeyKind.Flag, help) { Default = byDefault is { } flag ? TomlValue.Format(flag) : null };

    public static Key Whole(string path, string help, long min, long max, long? byDefault = null) =>
        new(path, KeyKind.Whole, help)
        {
            Min = min,
            Max = max,
            Default = byDefault is { } whole ? TomlValue.Format(whole) : null,
        };

    public static Key Number(string path, string help, double min, double max, double? byDefault = null) =>
        new(path, KeyKind.Number, help)
        {
            Min = min,
            Max = max,
            Default = byDefault is { } number ? TomlValue.Format(number) : null,
        };

    public static Key Choice(string path, string help, IReadOnlyList<string> choices, string? byDefault = null) =>
        new(path, KeyKind.Choice, help) { Choices = choices, Default = byDefault };

    public static Key Expression(string path, string help, string? byDefault = null) =>
        new(path, KeyKind.Expression, help) { Default = byDefault };

    /// <summary>The value in its one canonical form, or null if it asks for the default.</summary>
    /// <param name="name">The key as messages call it.</param>
    /// <param name="value">The value as it was written.</param>
    public TomlValue? Check(string name, TomlValue value)
    {
        if (value.Kind == TomlKind.Text && (value.Text.Length == 0 || (!IsText && value.Text.Trim() is Auto or "")))
        {
            return null;
        }

        return Canonical(value) ?? throw Spot.Error(value.Place, $"{name} is {value.Describe()}.{Remedy(value)}");
    }

    private static TomlValue AsText(TomlValue value) => value with { Kind = TomlKind.Text };

    private static bool IsRow(TomlValue value) =>
        value.Items.Count > 0 && value.Items.All(item => item.AsNumber is not null);

    private static TomlValue AsNumbers(TomlValue value) => value.Kind == TomlKind.List
        ? value with { Items = [.. value.Items.Select(AsNumbers)] }
        : TomlValue.Of(value.AsNumber!.Value, value.Place);

    private TomlValue? Canonical(TomlValue value)
    {
        if (value.Kind == TomlKind.List)
        {
            return CanonicalList(value);
        }

        var word = value.Text.Trim().ToLowerInvariant();
        return Kind switch
        {
            KeyKind.File or KeyKind.FileOrName when value.Text.Any(char.IsControl) => null,
            KeyKind.Texts when value.Kind == TomlKind.Number => value,
            _ when IsText => AsText(value),
            KeyKind.Flag => word is "true" or "false" ? new TomlValue(TomlKind.Flag, word, value.Place) : null,
            KeyKind.Choice => Choices.Contains(word) ? new TomlValue(TomlKind.Text, word, value.Place) : null,
            KeyKind.Whole => AsWhole(value) is { } whole && whole >= Min && whole <= Max
                ? new TomlValue(TomlKind.Number, TomlValue.Format(whole), value.Place)
                : null,
            KeyKind.Number => value.AsNumber is { } number && number >= Min && number <= Max ? AsNumbers(value) : null,
            _ when value.Kind == TomlKind.Flag => null,
            _ => value.AsNumber is null ? value : AsNumbers(value),
        };
    }

    private TomlValue? CanonicalList(TomlValue list)
    {
        var isFlat = list.Items.Count > 0 && list.Items.All(item => item.Kind != TomlKind.List);
        var isMatrix =
            list.Items.Count > 0 && list.Items.All(row => IsRow(row) && row.Items.Count == list.Items[0].Items.Count);
        return Kind switch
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

    private string Remedy(TomlValue value) =>
        Kind switch
        {
            KeyKind.File or KeyKind.FileOrName when value.Kind == TomlKind.Text =>
                " A backslash in it was read as an escape. "
                + "Put the path in single quotes, or write it with forward slashes.",
            KeyKind.Texts => " Give one value, or a list of them.",
            _ when IsText => " Give one text in quotes.",
            KeyKind.Flag => " Give true or false.",
            KeyKind.Choice => $" Give one of {string.Join(", ", Choices)}.{Spelling.Suggest(value.Text, Choices)}",
            KeyKind.Whole => $" Give a whole number{Range()}.",
            KeyKind.Number => $" Give a number{Range()}.",
            KeyKind.Elements =>
                " Give a number, an expression in quotes, a list of numbers, or rows of equal length.",
            _ => " Give a number, or an expression in quotes.",
        };

    private string Range() => (Min > long.MinValue, Max < int.MaxValue) switch
    {
        (true, true) => $" from {TomlValue.Format(Min)} to {TomlValue.Format(Max)}",
        (true, false) when Max == int.MaxValue => $" from {TomlValue.Format(Min)} to {int.MaxValue}",
        (true, false) => $" of at least {TomlValue.Format(Min)}",
        _ => "",
    };
}
