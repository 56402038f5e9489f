namespace Phynn;

/// <summary>
/// What to simulate. Give one of <see cref="Input"/>, <see cref="InputWaveform"/>, <see cref="InputText"/> and
/// <see cref="Start"/>. An input is the waveform itself, with no mask. A device that is read while it is driven may
/// take an input together with a start.
/// </summary>
public sealed record SimulationOptions
{
    /// <summary>An input that is constant.</summary>
    public double? Input { get; init; }

    /// <summary>
    /// An input that varies: [step][element] of each input, one input after another. An initial state has one step.
    /// </summary>
    public IReadOnlyList<float>? InputWaveform { get; init; }

    /// <summary>The input as <c>phynn simulate --input</c> takes it: an expression, or the path of a file.</summary>
    public string? InputText { get; init; }

    /// <summary>
    /// The end of an earlier simulation, to go on from for another <c>time.end</c>. The equations, their delays, the
    /// step and the times before t = 0 must be the same. The time and the noise go on, so with the same seed the two
    /// give exactly what one long simulation would. The controls play from their start again.
    /// </summary>
    public SimulationState? Start { get; init; }

    /// <summary>
    /// Waveforms by name, [step][element] over <c>time.end</c>. Other controls have their starting values, or in a
    /// model their trained ones.
    /// </summary>
    public IReadOnlyDictionary<string, float[]>? Controls { get; init; }

    /// <summary>
    /// How many frames of a stream to play. By default, those that a waveform fills, or else a few delays. A control
    /// that lasts for one frame repeats.
    /// </summary>
    public int? Frames { get; init; }

    /// <summary>How many steps to take within each substep. The result keeps the grid's instants.</summary>
    public int Refine { get; init; } = 1;

    /// <summary>
    /// Whether the result has the <see cref="SimulationResult.Output"/>, and starts where the input does. Without
    /// this it starts at t = 0.
    /// </summary>
    public bool Whole { get; init; }

    /// <summary>Hears the notices. By default they go to standard error.</summary>
    public IListener? Listener { get; init; }
}
