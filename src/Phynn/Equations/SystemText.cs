namespace Phynn.Equations;

/// <summary>Where a text starts: a file with its line and column (from 1), or an option such as "--set beta".</summary>
internal sealed record Place(string Source, int Line = 0, int Column = 0)
{
    public override string ToString() => Line > 0 ? $"{Source}:{Line}:{Column}" : Source;
}

/// <summary>Text as the user typed it, with the place of its first character.</summary>
internal sealed record SourceText(string Text, Place Place);

/// <summary>
/// A parameter, a control or a state as the file declares it. Texts are constant expressions, with units.
/// </summary>
internal sealed record Declaration(string Name, Place Place)
{
    /// <summary>
    /// A parameter's value, a control's starting value, or the value a state rests at. Zero if left out.
    /// </summary>
    public SourceText? Value { get; init; }

    /// <summary>Every element of an array, row by row, in place of <see cref="Value"/>.</summary>
    public IReadOnlyList<double>? Elements { get; init; }

    /// <summary>No entry for a number, one for a vector, two for a matrix.</summary>
    public IReadOnlyList<SourceText> Shape { get; init; } = [];

    /// <summary>The standard deviation of a seeded random part that is added to each element.</summary>
    public SourceText? Spread { get; init; }

    /// <summary>Left out, controls are trained and parameters are not.</summary>
    public bool? Train { get; init; }

    public SourceText? Min { get; init; }

    public SourceText? Max { get; init; }

    /// <summary>What a control holds before t = 0 and between examples. Its starting value if left out.</summary>
    public SourceText? Idle { get; init; }
}

/// <summary>A system as its file gives it, before any parsing.</summary>
internal sealed record SystemText(
    SourceText Equations,
    IReadOnlyList<SourceText> Inputs,
    IReadOnlyList<SourceText> Outputs,
    IReadOnlyList<Declaration> Parameters,
    IReadOnlyList<Declaration> Controls,
    IReadOnlyList<Declaration> States);

/// <summary>The [time] section as the file gives it. Each text is a constant expression of the parameters.</summary>
internal sealed record TimeText(Place Place)
{
    public SourceText? Step { get; init; }

    /// <summary>How long each row of a stream lasts.</summary>
    public SourceText? Frame { get; init; }

    public SourceText? Input { get; init; }

    public SourceText? End { get; init; }

    /// <summary>Zero or "final": the final state alone.</summary>
    public SourceText? Readout { get; init; }

    public SourceText? Settle { get; init; }

    /// <summary>How long the generator holds each value of a waveform. One step if left out.</summary>
    public SourceText? Hold { get; init; }

    /// <summary>Whether what is left out follows from the device, as it does at an operating point.</summary>
    public bool FitsDevice { get; init; }
}
