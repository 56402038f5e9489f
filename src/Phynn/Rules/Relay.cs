using System.Runtime.CompilerServices;
using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>
/// Runs a rule's <see cref="Rebuilding"/>. Where a stream goes on from stretch to stretch, it also hands on what the
/// rule knows: the states that it rebuilds, and the past of the traces that it reads.
/// </summary>
internal sealed class Relay
{
    private readonly Track track;
    private readonly Kernel fromRest;
    private readonly (Location Trace, int Kept)[] pasts = [];
    private readonly (Handover Handover, SimulationState State, Kernel Onward)? rebuilt;

    /// <param name="track">Where the traces lie.</param>
    /// <param name="belief">The channels of the system that the rule believes.</param>
    /// <param name="read">What the rule reads.</param>
    /// <param name="measured">The states that the device records in full.</param>
    /// <param name="isSimulated">Whether the device is the simulator, which alone goes on from a state.</param>
    public Relay(
        Track track, Channels belief, IReadOnlyList<Channel> read, IReadOnlyCollection<string> measured,
        bool isSimulated)
    {
        this.track = track;
        Loops = Rebuilding.Of(belief, read, measured, hasPast: isSimulated);
        fromRest = new Kernel(Loops, track.Workspace);
        if (!isSimulated || !belief.Grid.IsStream)
        {
            return;
        }

        pasts = [.. read.Where(channel => channel.Kind == Kind.Trace).Select(channel =>
            (track.Workspace[channel], (belief.Past + 1) * channel.Shape.Size * LaneArray.Lanes))];
        if (Loops.Count > 0)
        {
            var pass = Rebuilding.Pass(belief, read, measured);
            var handover = new Handover(pass, belief.Grid, track.Workspace);
            rebuilt = (handover, handover.NewState(), new Kernel(pass.Onward(), track.Workspace));
        }
    }

    /// <summary>Those that it runs from rest.</summary>
    public List<Loop> Loops { get; }

    private int FineSteps => track.Channels.Grid.EndSteps * track.Channels.Setup.Substeps;

    [MethodImpl(Simd.Hot)]
    public void Rebuild(int block, int thread)
    {
        if (track.Origin == 0)
        {
            fromRest.Run(block, thread);
        }
        else if (rebuilt is var (handover, state, onward))
        {
            handover.Load(state, block, thread);
            onward.Run(block, thread, new Window(track.Origin * track.Channels.Setup.Substeps, 0, FineSteps));
        }
    }

    /// <summary>Makes the end of a stretch the past of the next.</summary>
    [MethodImpl(Simd.Hot)]
    public void HandOn(int block, int thread)
    {
        rebuilt?.Handover.Save(rebuilt.Value.State, block, thread, FineSteps);
        foreach (var (trace, kept) in pasts)
        {
            trace.Span(block)[^kept..].CopyTo(trace.Span(block));
        }
    }
}
