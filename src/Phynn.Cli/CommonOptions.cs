using System.CommandLine;
using System.Globalization;

namespace Phynn.Cli;

/// <summary>
/// The arguments and options that several commands share. <see cref="CommandContext"/> reads the named ones.
/// </summary>
internal static class CommonOptions
{
    public const string SetName = "--set";
    public const string ThreadsName = "--threads";
    public const string QuietName = "--quiet";
    public const string JsonName = "--json";

    private const int MostThreads = 1024;

    public static Argument<string> Run() => new("RUN") { Description = "A run folder, or its model.npz." };

    public static Argument<string?> Experiment(bool required = false) =>
        new("EXPERIMENT")
        {
            Description =
                "An experiment file, or a name from 'phynn list'." + (required ? "" : " [default: optoelectronic]"),
            Arity = required ? ArgumentArity.ExactlyOne : ArgumentArity.ZeroOrOne,
        };

    public static Option<string[]> Set() => new(SetName)
    {
        HelpName = "KEY=VALUE",
        Description = "Overrides a key or a parameter: beta=2, time.step=tau_D/392. May be repeated.",
        Arity = ArgumentArity.OneOrMore,
    };

    public static Option<int?> Threads() =>
        Count(ThreadsName, "N", "How many cores to use. Results do not depend on it. [default: all]", 1, MostThreads);

    public static Option<bool> Quiet() => new(QuietName, "-q") { Description = "Shows no progress." };

    public static Option<bool> Json() => new(JsonName) { Description = "Prints the results as one JSON object." };

    public static Option<string?> Out(string helpName, string description, bool required = false) =>
        new("--out", "-o") { HelpName = helpName, Description = description, Required = required };

    /// <summary>An option that takes a whole number within limits.</summary>
    public static Option<int?> Count(
        string name,
        string helpName,
        string description,
        int min = 1,
        int max = int.MaxValue) =>
        new(name)
        {
            HelpName = helpName,
            Description = description,
            CustomParser = result =>
            {
                var text = result.Tokens[^1].Value;
                if (int.TryParse(text, CultureInfo.InvariantCulture, out var count) && count >= min && count <= max)
                {
                    return count;
                }

                var range = max == int.MaxValue ? $"of at least {min}" : $"from {min} to {max}";
                result.AddError($"{name}: '{text}' is not a whole number {range}.");
                return null;
            },
        };

    /// <summary>The value of --plot, checked.</summary>
    public static string? Figure(string? path) => path?.EndsWith(".svg", StringComparison.OrdinalIgnoreCase) == false
        ? throw new InputException($"--plot {path}: the figure is an SVG file. Give a name that ends in .svg.")
        : path;
}
