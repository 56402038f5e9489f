namespace Phynn.Rules;

internal enum FeedbackKind
{
    Sines,
    Uniform,
    Normal,
    Binary,
    Periodic,
}

/// <summary>DFA's fixed random signal B(t). Frequencies are in hertz, or per the system's own unit of time.</summary>
internal sealed record FeedbackSettings
{
    /// <summary>Left out: a sum of sines, or for a map normal numbers.</summary>
    public FeedbackKind? Kind { get; init; }

    /// <summary>The lower edge of the sines' band. Left out: 0.1 times the system's corner frequency.</summary>
    public double? Low { get; init; }

    /// <summary>The upper edge. Left out: 1.5 times the corner frequency.</summary>
    public double? High { get; init; }

    public int Terms { get; init; } = 2352;

    /// <summary>The period of the periodic signal. Left out: that of the band's middle.</summary>
    public double? Period { get; init; }

    /// <summary>
    /// Whether, over the readout window, the readout's own weights take the place of B for the states it reads.
    /// </summary>
    public bool? Readout { get; init; }

    /// <summary>Whether B reaches a state through the slope of an output that bends it, as |E|² does E.</summary>
    public bool? Slope { get; init; }

    /// <summary>Whether the signal was chosen by hand, so that what is left out follows from the equations.</summary>
    public bool IsNamed => Kind is not null || (Low ?? High ?? Period) is not null || Readout is not null;
}
