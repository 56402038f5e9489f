using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>How many frames of a stream a device plays at a time.</summary>
internal static class StretchLength
{
    /// <summary>The fewest frames that a gradient is carried back over, if the limit of steps allows.</summary>
    public const int Truncation = 32;

    private const int LongestTruncation = 256;

    // The samples of one lane's stretch that stay in the cache, from the mask to the readout.
    private const int CachedSamples = 3200;

    // A bench starts each stretch from rest, so this many times its lead-in is to count.
    private const int Yield = 4;

    /// <summary>Each stretch hands the past on to the next, so it is longer than the delays.</summary>
    public static int ToScore(Setup setup, int refine = 1) => Math.Min(
        setup.MostFrames(setup.Substeps * refine),
        Math.Max(Math.Min(2 * setup.DelayFrames, LongestTruncation), Math.Clamp(CachedSamples / setup.Samples, 1, 64)));

    /// <summary>A rule sees no further back than the start of its stretch.</summary>
    public static int ToLearn(Architecture architecture) => Math.Min(
        architecture.Setup.MostFrames(architecture.Setup.Substeps),
        Math.Clamp(architecture.Memory / 2, Truncation, LongestTruncation));

    /// <summary>A device that hands back no state plays a whole piece, with its lead-in, as one waveform.</summary>
    public static int OnDevice(Architecture architecture)
    {
        var (memory, most) = (architecture.Memory, architecture.Setup.MostFrames(1));
        return most > memory
            ? Math.Min(most, memory + Math.Max(Truncation, Yield * memory))
            : throw new InputException(
                $"A device plays at most {Quoted.Count(most, "frame")} at a time, which training.memory = {memory} "
                + "would fill. Lower that, or lengthen time.step.");
    }
}
