using Phynn.Kernels;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>
/// Works out the traces that a rule reads and no record holds: those of hidden states, and all between the grid's
/// instants. The simulator hands over its substeps only where this would give the same, so a rule knows no more of it
/// than of a bench.
/// </summary>
internal static class Rebuilding
{
    /// <summary>The loops that must run before a rule's own.</summary>
    /// <param name="belief">The channels of the system that the rule believes.</param>
    /// <param name="read">What the rule reads.</param>
    /// <param name="measured">The states that the device records in full.</param>
    /// <param name="hasPast">Whether the record holds the rest and the input too, as the simulator's does.</param>
    public static List<Loop> Of(
        Channels belief, IEnumerable<Channel> read, IReadOnlyCollection<string> measured, bool hasPast = true)
    {
        var integrate = read.Any(channel =>
            channel.Kind == Kind.PassingTrace || (channel.Kind == Kind.Trace && !measured.Contains(channel.Name)));
        return integrate || (!hasPast && read.Any(channel => channel.Kind == Kind.Trace))
            ? Pass(belief, read, measured).Whole(integrate)
            : [];
    }

    public static ForwardPass Pass(Channels belief, IEnumerable<Channel> read, IReadOnlyCollection<string> measured)
    {
        var names = read.ToLookup(channel => channel.Kind, channel => channel.Name);
        return new ForwardPass(belief, names[Kind.Trace], names[Kind.PassingTrace]) { Measured = measured };
    }
}
