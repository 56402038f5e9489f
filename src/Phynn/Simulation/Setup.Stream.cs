using Phynn.Equations;

namespace Phynn.Simulation;

// The setup of a stream is that of one frame. What a device plays is a stretch of many.
internal sealed partial record Setup
{
    private const int ProbedDelays = 4;
    private const int ProbedSteps = 200;

    /// <summary>Whether the input is added to its control's waveform, or to its state's rest.</summary>
    public bool AddsInput => OperatingPoint || Grid.IsStream;

    /// <summary>The longest delay of a stream, in frames, rounded up.</summary>
    public int DelayFrames => (int)Math.Ceiling(
        System.Delayed.Select(past => past.Delay).DefaultIfEmpty().Max() / (Grid.Step * Grid.FrameSteps));

    /// <summary>The frames in which a stream's device shows its nature: a few delays, or some hundred steps.</summary>
    public int ProbedFrames => Math.Min(
        MostFrames(1), Math.Max(ProbedDelays * DelayFrames, (ProbedSteps + Grid.FrameSteps - 1) / Grid.FrameSteps));

    /// <summary>What probes run: the setup itself, or a stretch of a stream.</summary>
    public Setup Probed => Grid.IsStream ? Over(ProbedFrames) : this;

    /// <summary>The frames of the longest stretch that keeps within the limit of steps.</summary>
    public int MostFrames(int substeps) =>
        Math.Max(1, ((Limits.Steps / substeps) - Grid.SettleSteps) / Grid.FrameSteps);

    /// <summary>So many frames of a stream as one example, which is read at every step.</summary>
    public Setup Over(int frames)
    {
        var steps = checked(frames * Grid.FrameSteps);
        return this with
        {
            Grid = new TimeGrid(Grid.Step, 0, steps, steps, Grid.SettleSteps, Grid.HoldSteps)
            {
                IsConcurrent = true,
                FrameSteps = Grid.FrameSteps,
            },
        };
    }
}
