using Phynn.Equations;

namespace Phynn.Simulation;

/// <summary>What a stream asks of its system and its times.</summary>
internal static class FrameGrid
{
    /// <summary>The grid of one frame.</summary>
    /// <param name="grid">With the frame for its run, and the other times as they were given.</param>
    /// <param name="time">The [time] section.</param>
    /// <param name="system">The device.</param>
    /// <param name="notices">Hears of the times that a stream cannot use.</param>
    public static TimeGrid Of(TimeGrid grid, TimeText time, DynamicalSystem system, ICollection<string> notices)
    {
        if (system.Inputs.FirstOrDefault(input => input.Kind != InputKind.Control) is { } port)
        {
            var term = port.Kind == InputKind.History
                ? $"write '({port.Name}(...) + u)' for the delayed '{port.Name}'"
                : $"add a term in 'u' to the equation of '{port.Name}'";
            throw Spot.Error(
                time.Frame!.Place,
                $"a stream never resets its device, so its input cannot set the state '{port.Name}'. Let it enter "
                + $"through a control: {term}, put u = 0 under [controls], and set system.input = \"u\".");
        }

        var frame = grid.EndSteps;
        if (grid.HoldSteps < frame && frame % grid.HoldSteps != 0)
        {
            throw Spot.Error(
                time.Hold!.Place,
                $"a frame of {frame} steps is no whole number of holds of {grid.HoldSteps}. Change time.hold or "
                + "time.frame.");
        }

        foreach (var (key, text) in new[] { ("input", time.Input), ("end", time.End) })
        {
            if (text is not null)
            {
                notices.Add($"{text.Place}: time.{key} is not used, because a stream's rows last for time.frame.");
            }
        }

        if (grid.ReadoutSteps > frame)
        {
            notices.Add($"{time.Readout!.Place}: time.readout is longer than a frame, so all of each frame is read.");
        }

        var (readout, hold) = (Math.Min(grid.ReadoutSteps, frame), Math.Min(grid.HoldSteps, frame));
        return (long)grid.SettleSteps + frame > Limits.Steps
            ? throw Spot.Error(
                time.Settle!.Place, $"time.settle and a frame take more than {Limits.Steps} steps. Shorten them.")
            : new TimeGrid(grid.Step, 0, frame, readout, grid.SettleSteps, hold)
            {
                IsConcurrent = true,
                FrameSteps = frame,
            };
    }
}
