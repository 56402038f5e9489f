using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>One sweep of a study.</summary>
/// <param name="Name">Names its table of runs.</param>
/// <param name="File">An experiment file in Paper/Files, without its extension.</param>
/// <param name="Varied">What varies, by full keys.</param>
internal sealed record Part(string Name, string File, params Variation[] Varied)
{
    public const string Mnist = "mnist";

    /// <summary>A learning curve, and the check that the result holds on a finer grid.</summary>
    public static readonly Probes Usual = new() { Curve = true, Refine = 8 };

    /// <summary>The name of its data set.</summary>
    public string Data { get; init; } = Mnist;

    public int Seeds { get; init; } = 3;

    public Probes Probes { get; init; } = Usual;

    /// <summary>Changes to the file, as KEY=VALUE with full keys.</summary>
    public IReadOnlyList<string> Set { get; init; } = [];

    /// <summary>Further changes that make it small, under --quick.</summary>
    public IReadOnlyList<string> QuickSet { get; init; } = [];

    public static Variation Methods(params string[] methods) => new("training.method", methods);
}
