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

    /// <summary>Whether it has the published grid and protocol.</summary>
    public bool IsPublished { get; private init; }

    public int Seeds { get; init; } = 3;

    public Probes Probes { get; init; } = Usual;

    /// <summary>Changes to the file, as KEY=VALUE with full keys.</summary>
    public IReadOnlyList<string> Set { get; init; } = [];

    /// <summary>Further changes that make it small, under --quick.</summary>
    public IReadOnlyList<string> QuickSet { get; init; } = [];

    /// <summary>
    /// A sweep of a file that extends "paper": 3136 steps per delay and 50 epochs, which take minutes for each run.
    /// </summary>
    public static Part Published(string name, string file, params Variation[] varied) => new(name, file, varied)
    {
        IsPublished = true,
        Seeds = 2,
        Probes = new Probes(),
        QuickSet = ["time.step=tau_D/196"],
    };

    public static Variation Methods(params string[] methods) => new("training.method", methods);
}
