using Phynn.Equations;

namespace Phynn.Kernels;

/// <summary>What a channel holds. That decides who shares its memory.</summary>
internal enum Kind
{
    /// <summary>Numbers that never change, such as a rest state. One copy.</summary>
    Constant,

    /// <summary>A control, a parameter or the readout. One copy.</summary>
    Value,

    /// <summary>The gradient for a value, summed over the lanes. A copy for each block.</summary>
    Gradient,

    /// <summary>m(t)·x. This and the next two have a value for each example.</summary>
    Drive,
    DriveGradient,
    Trace,

    /// <summary>
    /// A trace that is needed only while its block runs. This and the rest have a copy for each thread.
    /// </summary>
    PassingTrace,
    TraceGradient,
    SampleGradient,
    Feedback,
    Noise,

    /// <summary>Noise that all lanes share.</summary>
    CommonNoise,

    /// <summary>What one step hands to the next: the state, or backward in time the costate.</summary>
    Carried,
    Scratch,

    /// <summary>A number that steps multiply by, worked out from the parameters. Every lane has the same.</summary>
    Weight,
    WeightGradient,
}

/// <summary>An array that kernels read or write, laid out [row][element] or [row][element][lane].</summary>
/// <param name="Kind">What it holds.</param>
/// <param name="Name">Of the state, control or parameter.</param>
/// <param name="Shape">Of one row.</param>
/// <param name="First">The step of the first row.</param>
/// <param name="Steps">The steps that it covers, or zero for a single row that serves them all.</param>
/// <param name="Hold">The steps that share a row.</param>
internal sealed record Channel(Kind Kind, string Name, Shape Shape, int First = 0, int Steps = 0, int Hold = 1)
{
    /// <summary>The numbers of a <see cref="Kind.Constant"/>.</summary>
    public IReadOnlyList<double>? Numbers { get; init; }

    public bool HasLanes => Kind is not (Kind.Constant or Kind.Value or Kind.Gradient or Kind.CommonNoise);

    public int Rows => Steps == 0 ? 1 : (Steps + Hold - 1) / Hold;

    /// <summary>The values of one example.</summary>
    public long Length => (long)Rows * Shape.Size;

    /// <summary>Equal for channels that share memory, as a waveform does with itself on a finer grid.</summary>
    public Channel Identity => this with { First = 0, Steps = Rows, Hold = 1 };

    public int Row(int step) => Steps == 0 ? 0 : (step - First) / Hold;

    public Channel As(Kind kind) => this with { Kind = kind };
}

/// <summary>
/// At step k, the row of a channel that belongs to step k·<paramref name="Rate"/> + <paramref name="Shift"/>.
/// </summary>
internal sealed record Access(Channel Channel, int Shift = 0, int Rate = 1) : Symbol(Channel.Name)
{
    public int Row(int step) => Channel.Row((step * Rate) + Shift);

    public Access As(Kind kind) => this with { Channel = Channel.As(kind) };
}

/// <summary>The number of the step, counted from t = 0.</summary>
internal sealed record StepSymbol() : Symbol("k");
