using System.Runtime.CompilerServices;
using Phynn.Kernels;
using Phynn.Numerics;

namespace Phynn.Simulation;

/// <summary>One run of a trajectory that may take several.</summary>
/// <param name="Start">What it goes on from. Null for the rest, and then the input.</param>
/// <param name="End">Receives the state after its last step, if that is wanted.</param>
/// <param name="Steps">How many of the grid's steps from t = 0 it takes. The controls start anew in each run.</param>
internal readonly record struct Leg(SimulationState? Start, SimulationState? End, int Steps)
{
    /// <summary>The steps from t = 0 to its start.</summary>
    public long Origin => Start?.Steps ?? 0;
}

/// <summary>A device that integrates the equations, on the waveforms and traces of one workspace.</summary>
internal sealed class Simulator : IDevice
{
    private readonly Channels channels;
    private readonly Workspace workspace;
    private readonly int refine;
    private readonly IReadOnlyList<Loop>? follower;
    private readonly BlockRun run;
    private readonly Leg fromRest;
    private readonly Action<int, int> runBlock;
    private readonly bool[] diverged;
    private (Waveforms Waveforms, Leg Leg) playing;

    /// <param name="channels">The setup's channels.</param>
    /// <param name="workspace">Where they lie.</param>
    /// <param name="states">What to record besides the outputs. No detector touches these.</param>
    /// <param name="refine">Multiplies the setup's substeps.</param>
    /// <param name="follower">A pass that each block takes next on its thread, for <see cref="SharedWork"/>.</param>
    public Simulator(
        Channels channels, Workspace workspace, IEnumerable<string> states, int refine = 1,
        IReadOnlyList<Loop>? follower = null)
    {
        this.follower = follower;
        this.channels = channels;
        this.workspace = workspace;
        this.refine = refine;
        Recording = new Recording(
            [.. states.Concat(channels.System.Outputs.Select(output => channels.Trace(output).Name)).Distinct()]);
        run = new BlockRun(channels, workspace, Recording.Signals, refine, follower ?? []);
        fromRest = new Leg(null, null, channels.Grid.EndSteps);
        diverged = new bool[workspace.Capacity / LaneArray.Lanes];
        runBlock = (block, thread) => RunBlock(playing.Waveforms!, block, thread, playing.Leg);
    }

    public Recording Recording { get; }

    /// <summary>The loops that record these signals, from rest. They read noise, but do not draw it.</summary>
    public static List<Loop> Pass(Channels channels, IReadOnlyList<string> signals, int refine = 1)
    {
        var pass = new RecordingPass(channels, signals, refine);
        return [.. pass.Forward.Whole(), .. pass.Loops()];
    }

    /// <summary>What is left to do of its follower. Null for a pass that must rebuild its own traces.</summary>
    public IReadOnlyList<Loop>? Remainder(IReadOnlyList<Loop> pass) => pass == follower ? run.Follower : null;

    /// <summary>Room for the state of a whole batch.</summary>
    public SimulationState NewState() => run.Handover.NewState();

    public void Run(Waveforms waveforms, Traces traces, CancellationToken cancellation) => Run(waveforms);

    public void Run(Waveforms waveforms) => Run(waveforms, fromRest);

    /// <summary>With the same source of noise, runs that follow each other give the bits of one long run.</summary>
    public void Run(Waveforms waveforms, Leg leg)
    {
        if (leg.Start is not null && leg.Start == leg.End)
        {
            throw new ArgumentException("A divergence is explained from the start, so that must be kept.", nameof(leg));
        }

        Advance(waveforms, leg);
        RequireFinite(waveforms, leg);
    }

    /// <summary>A run that lets NaN pass, and whose end may replace its start.</summary>
    public void Advance(Waveforms waveforms, Leg leg)
    {
        run.Prepare(leg);
        playing = (waveforms, leg);
        workspace.Workers.For(LaneArray.BlocksFor(waveforms.Examples), runBlock);
        leg.End?.Steps = leg.Origin + leg.Steps;
    }

    /// <summary>One block of a run from rest. Once all have run, the caller must call RequireFinite.</summary>
    [MethodImpl(Simd.Hot)]
    public void RunBlock(Waveforms waveforms, int block, int thread) => RunBlock(waveforms, block, thread, fromRest);

    [MethodImpl(Simd.Hot)]
    public void RequireFinite(Waveforms waveforms) => RequireFinite(waveforms, fromRest);

    [MethodImpl(Simd.Hot)]
    private void RunBlock(Waveforms waveforms, int block, int thread, in Leg leg)
    {
        if (block == waveforms.Examples / LaneArray.Lanes)
        {
            SpareLanes.Fill(waveforms.Drive.Block(block), waveforms.Examples);
        }

        var finite = run.Run(block, thread, waveforms.Random.Fork(block), leg);

        // Written only when it changes, since the threads share its cache line.
        if (diverged[block] == finite)
        {
            diverged[block] = !finite;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void RequireFinite(Waveforms waveforms, in Leg leg)
    {
        if (diverged.AsSpan(0, LaneArray.BlocksFor(waveforms.Examples)).IndexOf(true) is >= 0 and var block)
        {
            throw Divergence.Explain(channels, refine, waveforms, block, leg);
        }
    }
}
