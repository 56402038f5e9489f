using System.Runtime.CompilerServices;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Training;

/// <summary>Measures for how many frames a stream's device remembers one of them.</summary>
internal static class FadingMemory
{
    // The memory of a device that does not forget within it.
    private const int Longest = 1000;

    // Of the largest change in an output. A readout with a small penalty hears much fainter echoes than the eye does.
    private const double Faint = 1e-3;

    // What float32 rounds off an output, over its size.
    private const double Rounded = 1e-6;

    private const int FewestFrames = 96;
    private const int MostSamples = 1_000_000;

    /// <summary>What to tell the user if a stream's measured memory has no end.</summary>
    public static string? Notice(TrainingJob job) =>
        job.Architecture is { IsStream: true, Memory: var memory } && memory >= Limit(job.Architecture.Setup)
            ? $"the device still remembers a row after {Quoted.Count(memory, "frame")}, so its answers depend on where "
                + "a series began. If it oscillates or is chaotic, choose a calmer operating point. If it is only "
                + "slow, lengthen time.frame or set training.memory."
            : null;

    /// <param name="setup">The stream's.</param>
    /// <param name="start">Its controls and parameters.</param>
    /// <param name="drive">The rms of the one frame of input, in the first input's unit.</param>
    /// <param name="device">Left out, the simulator.</param>
    /// <param name="workers">The threads to use.</param>
    /// <param name="cancellation">Stops a slow device.</param>
    public static int Of(
        Setup setup, Weights start, double drive, IDevice? device, Workers workers, CancellationToken cancellation)
    {
        // Noise hides the end of a measured echo, so the equations have their say, unless theirs never fades.
        var simulated = Echoing(setup, start, drive, null, workers, cancellation);
        return device is null ? simulated : Math.Max(
            Echoing(setup, start, drive, device, workers, cancellation), simulated < Limit(setup) ? simulated : 1);
    }

    private static int Echoing(
        Setup setup, Weights start, double drive, IDevice? device, Workers workers, CancellationToken cancellation)
    {
        var limit = Limit(setup);
        for (var frames = Math.Max(FewestFrames, 3 * setup.DelayFrames); ; frames *= 4)
        {
            // The frames before the nudge let the device leave its rest, and show its noise.
            frames = Math.Min(frames, limit);
            var before = Math.Max(1, frames / 4);
            var echo = new Echo(setup, start, before + frames, LaneArray.Lanes, workers);
            var heard = echo.Hear(device, () => Nudge(echo, before, drive), cancellation)
                .Max(output => Lasts(output.Plain, output.Change, before, frames));

            // Silence proves nothing until it has outlasted the delay.
            var isOver = heard + Math.Max(setup.DelayFrames, frames / 8) < frames;
            if (isOver || frames == limit)
            {
                return isOver ? Math.Max(1, heard) : limit;
            }
        }
    }

    // The limits of size may come before the longest memory.
    private static int Limit(Setup setup) => Math.Clamp(
        Math.Min(setup.MostFrames(setup.Substeps), MostSamples / setup.Over(1).Samples) / 2, 1, Longest);

    private static void Nudge(Echo echo, int frame, double drive)
    {
        var (setup, random, count) = (echo.Track.Channels.Setup, RandomStream.For(0, "memory"), 0);
        var (size, steps) = (drive / setup.Scales.OfInput(setup.System.Inputs[0]), setup.Grid.FrameSteps);
        foreach (var input in setup.System.Inputs)
        {
            for (var i = 0; i < LaneArray.Lanes * steps * input.Shape.Size; i++)
            {
                var (place, stretch) = Math.DivRem(i, LaneArray.Lanes);
                echo.DriveAt(input, stretch, (frame * steps) + (place % steps), place / steps) =
                    (float)(size * random.Normal(count++));
            }
        }
    }

    // The frames from the nudge to the last in which it can be heard.
    [MethodImpl(Simd.Hot)]
    private static int Lasts(float[] plain, float[] change, int before, int frames)
    {
        var (power, size) = (new double[before + frames], 0.0);
        var length = change.Length / LaneArray.Lanes / power.Length;
        for (var part = 0; part < LaneArray.Lanes * power.Length; part++)
        {
            for (var i = part * length; i < (part + 1) * length; i++)
            {
                power[part % power.Length] += (double)change[i] * change[i];
                size += (double)plain[i] * plain[i];
            }
        }

        var floor = Math.Max(4 * power[..before].Max(), Rounded * Rounded * size / power.Length);
        floor = Math.Max(floor, Faint * Faint * power.Max());
        return Array.FindLastIndex(power, heard => heard > floor) + 1 - before;
    }
}
