namespace Phynn;

/// <summary>
/// The steps of one example: it settles, takes its input until t = 0, then runs to the end. Step k lasts from
/// t = k·<see cref="Step"/> to t = (k + 1)·<see cref="Step"/>, so k is negative before t = 0. A device that is read
/// while it is driven takes its input from t = 0 to the end instead.
/// </summary>
public sealed record TimeGrid
{
    internal TimeGrid(
        double step, int inputSteps, int endSteps, int readoutSteps, int settleSteps = 0, int holdSteps = 1)
    {
        Step = step;
        InputSteps = inputSteps;
        EndSteps = endSteps;
        ReadoutSteps = readoutSteps;
        SettleSteps = settleSteps;
        HoldSteps = holdSteps;
    }

    /// <summary>The length of a step: in seconds, in the system's own unit if it has none, or 1 for a map.</summary>
    public double Step { get; }

    /// <summary>The steps before the input, with every control idle.</summary>
    public int SettleSteps { get; }

    /// <summary>
    /// The steps of the input, which end at t = 0. Zero if the only input is an initial state, or if the device is read
    /// while it is driven.
    /// </summary>
    public int InputSteps { get; }

    /// <summary>The steps from t = 0 to the end.</summary>
    public int EndSteps { get; }

    /// <summary>The last steps, at whose ends the readout samples. One means the final state alone.</summary>
    public int ReadoutSteps { get; }

    /// <summary>
    /// The steps that each value of a waveform is held for, counted from the start of the input and from t = 0.
    /// </summary>
    public int HoldSteps { get; }

    /// <summary>All the steps of one example: settling, input, and the run to the end.</summary>
    public int TotalSteps => SettleSteps + InputSteps + EndSteps;

    /// <summary>Whether the input plays from t = 0 to the end, so that the device is read while it is driven.</summary>
    internal bool IsConcurrent { get; init; }

    /// <summary>The steps that one row of a stream lasts. Zero if it is no stream.</summary>
    internal int FrameSteps { get; init; }

    internal bool IsStream => FrameSteps > 0;

    /// <summary>The step at which an input's waveform starts.</summary>
    internal int DriveStart => -InputSteps;

    /// <summary>The steps of an input's waveform.</summary>
    internal int DriveSteps => IsConcurrent ? EndSteps : InputSteps;

    /// <summary>How many held values cover these steps.</summary>
    internal int HeldValues(int steps) => (steps + HoldSteps - 1) / HoldSteps;

    /// <summary>Repeats each held value of a waveform for the steps that it lasts.</summary>
    internal float[] Expand(float[] held, int steps) =>
        Resample(held, HeldValues(steps), steps, step => step / HoldSteps);

    /// <summary>Keeps the first step of each hold.</summary>
    internal float[] Collapse(float[] waveform, int steps) =>
        Resample(waveform, steps, HeldValues(steps), value => value * HoldSteps);

    /// <summary>The same times, in steps that are <paramref name="factor"/> times shorter.</summary>
    internal TimeGrid Refine(int factor) => new(
        Step / factor,
        checked(InputSteps * factor),
        checked(EndSteps * factor),
        ReadoutSteps * factor,
        checked(SettleSteps * factor),
        Math.Min(HoldSteps, TotalSteps) * factor)
    {
        IsConcurrent = IsConcurrent,
        FrameSteps = checked(FrameSteps * factor),
    };

    private static float[] Resample(float[] source, int sourceRows, int rows, Func<int, int> sourceRow)
    {
        var size = source.Length / sourceRows;
        var target = new float[rows * size];
        for (var row = 0; row < rows; row++)
        {
            Array.Copy(source, sourceRow(row) * size, target, row * size, size);
        }

        return target;
    }
}
