using System.Globalization;

namespace Phynn;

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

/// <summary>One key of the experiment file, and the values that it takes.</summary>
/// <param name="Path">With its section, as "data.window".</param>
/// <param name="Kind">What its value is.</param>
/// <param name="Help">Its row in the manual and in 'phynn list keys'. Backticks mark what is typed.</param>
internal sealed record Key(string Path, KeyKind Kind, string Help)
{
    /// <summary>The word that returns a key to its default.</summary>
    public const string Auto = "auto";

    public double Min { get; private init; } = double.NegativeInfinity;

    public double Max { get; private init; } = double.PositiveInfinity;

    /// <summary>In the order of their enumeration.</summary>
    public IReadOnlyList<string> Choices { get; private init; } = [];

    /// <summary>
    /// What holds if the key is left out. Null if nothing does, or if it depends on the system or the data.
    /// </summary>
    public string? Default { get; init; }

    /// <summary>What the manual says in place of a <see cref="Default"/>: "auto", "none" or a few words.</summary>
    public string? Fallback { get; private init; }

    /// <summary>The power of seconds in an expression that is kept as a number: 1 or −1. Otherwise 0.</summary>
    public int TimePower { get; private init; }

    /// <summary>Whether it names a file or says how one is read, and so means nothing for a program's arrays.</summary>
    public bool IsForFiles { get; private init; }

    public bool IsText => Kind is KeyKind.Text or KeyKind.File or KeyKind.FileOrName or KeyKind.Texts;

    /// <summary>" from 0 to 24", " of at least 1", or nothing.</summary>
    public string Range => (Min > long.MinValue, Max <= int.MaxValue) switch
    {
        (true, true) => $" from {Show(Min)} to {Show(Max)}",
        (true, false) => $" of at least {Show(Min)}",
        _ => "",
    };

    /// <summary>The help, with any choices that it does not name and any limits that are near enough to meet.</summary>
    public string Meaning =>
        Help
        + (Choices.All(choice => Help.Contains($"`{choice}`", StringComparison.Ordinal))
            ? ""
            : $" One of `{string.Join("`, `", Choices)}`.")
        + (Max < 1000 ? $" From {Show(Min)} to {Show(Max)}." : "");

    public static Key Text(string path, string help) => new(path, KeyKind.Text, help);

    public static Key File(string path, string help) => new(path, KeyKind.File, help);

    public static Key FileOrName(string path, string help) => new(path, KeyKind.FileOrName, help);

    public static Key Texts(string path, string help) => new(path, KeyKind.Texts, help);

    public static Key Flag(string path, string help) => new(path, KeyKind.Flag, help);

    public static Key Whole(string path, long min, long max, string help) =>
        new(path, KeyKind.Whole, help) { Min = min, Max = max };

    public static Key Number(string path, double min, double max, string help) =>
        new(path, KeyKind.Number, help) { Min = min, Max = max };

    public static Key Choice(string path, IReadOnlyList<string> choices, string help) =>
        new(path, KeyKind.Choice, help) { Choices = choices };

    public static Key Expression(string path, string help) => new(path, KeyKind.Expression, help);

    /// <summary>An expression for a time above zero.</summary>
    public static Key Duration(string path, string help) =>
        Expression(path, help) with { TimePower = 1, Min = double.Epsilon };

    public static Key Frequency(string path, bool mayBeZero, string help) =>
        Expression(path, help) with { TimePower = -1, Min = mayBeZero ? 0 : double.Epsilon };

    /// <summary>For a key that no record holds. Those in a <see cref="KeyTable{T}"/> take their record's.</summary>
    public Key ByDefault(string value) => this with { Default = value };

    public Key Otherwise(string fallback) => this with { Fallback = fallback };

    public Key Automatic() => Otherwise(Auto);

    public Key ForFiles() => this with { IsForFiles = true };

    public bool Allows(double number) => number >= Min && number <= Max;

    private static string Show(double limit) => limit.ToString(CultureInfo.InvariantCulture).Replace('E', 'e');
}
