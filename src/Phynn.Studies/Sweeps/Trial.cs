namespace Phynn.Studies.Sweeps;

/// <summary>One run of a sweep, complete enough to be handed to another machine.</summary>
/// <param name="Id">Its <see cref="Identity"/>, which names its result.</param>
/// <param name="Label">What sets it apart from the others, for progress lines.</param>
/// <param name="Toml">Its self-contained experiment file.</param>
/// <param name="Probes">What to measure besides the last test score.</param>
internal sealed record Trial(string Id, string Label, string Toml, Probes Probes)
{
    internal Experiment Experiment => field ??= Experiment.Parse(Toml, Label, folder: "");
}

/// <summary>The measurements that a run makes beyond training and testing.</summary>
internal sealed record Probes
{
    /// <summary>The test score after every epoch.</summary>
    public bool Curve { get; init; }

    /// <summary>The test score again, on steps this many times shorter. Zero for none.</summary>
    public int Refine { get; init; }

    /// <summary>The two correlations between noisy repeats of the same examples.</summary>
    public bool Correlations { get; init; }

    /// <summary>One example's output, and the controls, before and after training.</summary>
    public bool Waveforms { get; init; }

    public bool Confusion { get; init; }

    /// <summary>The time that the learning rule takes, in place of any training.</summary>
    public bool Cost { get; init; }

    /// <summary>Whether that time is the <see cref="NumpyPeer"/>'s.</summary>
    public bool Numpy { get; init; }

    /// <summary>Whether the run goes through an emulated bench of its own.</summary>
    public bool Bench { get; init; }
}
