namespace Phynn;

/// <summary>What the report of a model shows, and what is written beside it.</summary>
public sealed record ReportOptions
{
    /// <summary>
    /// Other data (<c>data.source</c>) or a changed device to score, as <c>--data</c> and <c>--set</c> give. By
    /// default, the model is scored on its own test part.
    /// </summary>
    public IReadOnlyList<Override> Overrides { get; init; } = [];

    /// <summary>The test example whose waveforms are drawn, counted from 1. By default, the first.</summary>
    public int? Example { get; init; }

    /// <summary>A folder that gets each figure as an SVG file. By default they are only on the page.</summary>
    public string? FiguresFolder { get; init; }

    /// <summary>How many cores to use: by default, all. The results do not depend on it.</summary>
    public int? Threads { get; init; }

    /// <summary>Hears what was assumed or left out. By default, notices go to standard error.</summary>
    public IListener? Listener { get; init; }
}
