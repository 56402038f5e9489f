using System.Runtime.CompilerServices;
using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>Fills in the gradient for the samples of one of the system's outputs, in a block.</summary>
internal delegate void PassBack(int block, int output, Span<float> gradient);

/// <summary>A rule whose gradients are derived from the equations that it believes, and compiled.</summary>
internal abstract class CompiledRule : Rule
{
    private readonly string name;
    private readonly PassBack passBack;
    private readonly Channels belief;
    private readonly Trained trained;
    private readonly List<Loop> pass;
    private readonly List<Channel> read;
    private readonly List<string> needed;

    /// <param name="name">What messages call it.</param>
    /// <param name="track">Whose traces it reads.</param>
    /// <param name="passBack">Where it gets wᵀe.</param>
    /// <param name="belief">The channels of the system that it believes.</param>
    /// <param name="trained">What it must find gradients for.</param>
    /// <param name="loops">How it finds them.</param>
    protected CompiledRule(
        string name, Track track, PassBack passBack, Channels belief, Trained trained, List<Loop> loops)
    {
        (this.name, Track, this.passBack, this.belief, this.trained) = (name, track, passBack, belief, trained);
        pass = loops.FindAll(loop => !loop.IsEmpty);
        read = [.. pass.SelectMany(loop => loop.Read).Distinct()];
        var traces = read.FindAll(channel => channel.Kind is Kind.Trace or Kind.PassingTrace);
        needed = [.. traces.Select(channel => channel.Name).Distinct()];

        // Substeps, and a state that only the belief has, are rebuilt best from all that it shares with the device.
        var shared = belief.System.States.Select(state => state.Name)
            .Intersect(track.Channels.System.States.Select(state => state.Name)).ToList();
        States = traces.TrueForAll(trace => trace.Kind == Kind.Trace && shared.Contains(trace.Name)) ? needed : shared;
    }

    public override IReadOnlyList<string> States { get; }

    public override IReadOnlyList<Loop> Pass => belief.IsBelief ? [] : pass;

    protected Track Track { get; }

    /// <summary>The channels that its pass reads.</summary>
    protected IReadOnlyList<Channel> Read => read;

    /// <summary>Those that its pass finds, block by block.</summary>
    protected virtual IEnumerable<Channel> Gradients => trained.Gradients;

    public override string? Objection(Recording recording) => needed.Count > 0 && Measured(recording).Count == 0
        ? $"{name} needs the whole trace of the state '{needed[0]}', and the device records no state in full to "
            + "rebuild it from. Record it, or use a rule or [model] that does without it."
        : null;

    protected static int IndexOfOutput(Channels channels, string name) =>
        channels.System.Outputs.Select(output => output.Name).ToList().IndexOf(name);

    /// <summary>The last row of a channel that its pass reaches.</summary>
    protected int LastRowOf(Channel channel) => pass.SelectMany(loop =>
        loop.Accesses.Where(access => access.Channel == channel).Select(access => access.Row(loop.To - 1))).Max();

    protected override Stage Prepare(IDevice device)
    {
        var relay = new Relay(Track, belief, pass, Measured(device.Recording), device as Simulator);

        // The gradient of a trace that nothing adds to is read as zero.
        var cleared = Gradients.Concat(read.Where(channel => channel.Kind == Kind.TraceGradient));
        var kernel = new Kernel(relay.Follower, Track.Workspace, cleared);
        Action<int, int>[] sources = [.. read.SelectMany(SourcesOf)];
        Location[] gradients = [.. Gradients.Select(channel => Track.Workspace[channel])];
        var failed = new bool[Track.Workspace.Capacity / LaneArray.Lanes];
        return new BlockStage(Run, RequireFinite);

        [MethodImpl(Simd.Hot)]
        void Run(Batch batch, int block, int thread)
        {
            foreach (var source in sources)
            {
                source(block, thread);
            }

            relay.Rebuild(block, thread);
            kernel.Run(block, thread, Window.Whole with { Origin = Track.Origin });
            var finite = true;
            foreach (var gradient in gradients)
            {
                finite &= LaneMath.AllFinite(Track.Workspace.Workers.Width, gradient.Span(block));
            }

            if (finite)
            {
                relay.HandOn(block, thread);
            }

            // Written only when it changes, since the threads share its cache line.
            if (failed[block] == finite)
            {
                failed[block] = !finite;
            }
        }

        void RequireFinite(Batch batch)
        {
            if (failed.AsSpan(0, batch.Blocks).IndexOf(true) is >= 0 and var block)
            {
                Run(batch, block, 0);
                throw Divergence.OfGradient(name, [.. relay.Loops, .. pass], Track.Workspace, block);
            }
        }
    }

    /// <summary>What fills a channel that the kernel reads, from the errors of a block, on a thread.</summary>
    protected virtual IEnumerable<Action<int, int>> SourcesOf(Channel channel)
    {
        if (channel.Kind == Kind.SampleGradient)
        {
            var (output, location) = (IndexOfOutput(Track.Channels, channel.Name), Track.Workspace[channel]);
            yield return (block, thread) => passBack(block, output, location.Span(block, thread));
        }
    }

    private List<string> Measured(Recording recording) =>
        recording.ReadoutOnly ? [] : [.. belief.System.States.Select(state => state.Name).Intersect(recording.Signals)];
}
