using System.Globalization;

namespace Phynn;

/// <summary>What a bifurcation diagram varies.</summary>
/// <param name="Key">A parameter, a control, or a state whose starting value is meant.</param>
/// <param name="From">The first value, as a file would give it: <c>0.5</c>, <c>10 mA</c> or <c>pi/4</c>.</param>
/// <param name="To">The last.</param>
/// <param name="Count">How many evenly spaced values there are, from 2 to 10,000.</param>
public sealed record BifurcationOptions(string Key, string From, string To, int Count)
{
    /// <summary>An input to play first, as <c>phynn simulate --input</c> takes it. By default there is none.</summary>
    public string? InputText { get; init; }

    /// <summary>Divides the first step that is tried.</summary>
    public int Refine { get; init; } = 1;

    /// <summary>How many cores to use: by default, all. The results do not depend on it.</summary>
    public int? Threads { get; init; }

    /// <summary>Hears of values that diverge or do not settle. By default, notices go to standard error.</summary>
    public IListener? Listener { get; init; }

    /// <summary>Reads the KEY=FROM:TO:COUNT that follows --vary.</summary>
    /// <param name="range">Such as <c>beta=0.5:3:100</c>.</param>
    /// <exception cref="InputException">It has another form.</exception>
    public static BifurcationOptions Parse(string range) =>
        range.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } key, var values]
        && values.Split(':', StringSplitOptions.TrimEntries) is [{ Length: > 0 } from, { Length: > 0 } to, var text]
        && int.TryParse(text, CultureInfo.InvariantCulture, out var count)
            ? new BifurcationOptions(key, from.Trim('"', '\''), to.Trim('"', '\''), count)
            : throw new InputException(
                $"--vary {Quoted.Plain(range)}: expected KEY=FROM:TO:COUNT, as in --vary beta=0.5:3:100.");
}
