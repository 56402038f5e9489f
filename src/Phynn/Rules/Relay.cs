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
    /// <param name="follower">The rule's own loops.</param>
    /// <param name="measured">The states that the device records in full.</param>
    /// <param name="simulator">The device, if it is the simulator, which alone goes on from a state.</param>
    public Relay(
        Track track, Channels belief, IReadOnlyList<Loop> follower, IReadOnlyCollection<string> measured,
        Simulator? simulator)
    {
        this.track = track;
        List<Channel> read = [.. follower.SelectMany(loop => loop.Read).Distinct()];
        Loops = Rebuilding.Of(belief, read, measured, hasPast: simulator is not null);
        var remainder = simulator?.Remainder(follower);
        var shared = remainder is null && !belief.Grid.IsStream ? new SharedWork(Loops, follower) : null;
        fromRest = new Kernel(remainder is null ? shared?.Forward ?? Loops : [], track.Workspace);
        Follower = remainder ?? shared?.Follower ?? follower;
        if (simulator is null || !belief.Grid.IsStream)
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

    /// <summary>Those that rebuild from rest. They are not run where the simulator has done their work.</summary>
    public List<Loop> Loops { get; }

    /// <summary>The rule's own loops, without the work that is done before them.</summary>
    public IReadOnlyList<Loop> Follower { get; }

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
