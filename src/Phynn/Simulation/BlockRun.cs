using System.Runtime.CompilerServices;
using Phynn.Kernels;
using Phynn.Numerics;

namespace Phynn.Simulation;

/// <summary>What the simulator does with a block of examples: draw its noise, integrate it, and record it.</summary>
internal sealed class BlockRun
{
    private readonly Workspace workspace;
    private readonly TimeGrid grid;
    private readonly int substeps;
    private readonly RecordingPass pass;
    private readonly Kernel fromRest;
    private readonly Kernel record;
    private readonly Noises noises;
    private readonly Location[] finalStates;
    private readonly Location[] expressions;
    private readonly Location[] forgetful;
    private readonly Channels channels;
    private Kernel? onward;

    public BlockRun(
        Channels channels, Workspace workspace, IEnumerable<string> signals, int refine, IReadOnlyList<Loop> follower)
    {
        this.channels = channels;
        this.workspace = workspace;
        substeps = channels.Setup.Substeps * refine;
        grid = channels.Grid;

        // A rule goes by what the detector shows, and knows nothing of the noise between the grid's instants.
        var finely = follower.SelectMany(loop => loop.Read).Where(read => read.Kind == Kind.PassingTrace).ToList();
        var shares = channels.Setup.Detector.IsIdeal && (finely.Count == 0 || !channels.System.IsNoisy);
        pass = new RecordingPass(channels, signals, refine, shares ? finely.Select(trace => trace.Name) : null);
        var shared = new SharedWork(pass.Forward.Whole(), shares ? follower : []);
        Follower = shares ? shared.Follower : null;
        fromRest = new Kernel(shared.Forward, workspace);
        record = new Kernel(pass.Loops(), workspace);
        noises = new Noises(fromRest.Read.Concat(record.Read), grid.EndSteps, workspace);
        finalStates = [.. channels.System.States.Select(state => workspace[ForwardPass.Now(state)])];
        expressions = [.. channels.System.Outputs.Where(output => output.State is null)
            .Select(output => workspace[channels.Trace(output)])];

        // A flow that has become NaN stays so, but a map may recover before the end.
        forgetful = [.. channels.System.States.Where(state => channels.System.IsMap && signals.Contains(state.Name))
            .Select(state => workspace[channels.Trace(state)])];
    }

    /// <summary>The follower without the work that a run from rest does for it, if that leaves all it reads.</summary>
    public IReadOnlyList<Loop>? Follower { get; }

    public Handover Handover => field ??= new Handover(pass.Forward, grid, workspace);

    /// <summary>Checks a run before its blocks start. The first that goes on from a state is compiled here.</summary>
    public void Prepare(Leg leg)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(leg.Steps);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(leg.Steps, grid.EndSteps);
        if (leg.End is not null)
        {
            Handover.Require(leg.End);
        }

        if (leg.Start is not null)
        {
            Handover.Require(leg.Start);
            onward ??= new Kernel(pass.Forward.Onward(), workspace);
        }
    }

    /// <returns>Whether every state is finite at the end, and every record where it is read.</returns>
    [MethodImpl(Simd.Hot)]
    public bool Run(int block, int thread, RandomStream random, in Leg leg)
    {
        var window = new Window(leg.Origin, leg.Start is null ? int.MinValue : 0, leg.Steps);
        var fine = new Window(window.Origin * substeps, window.From, window.To * substeps);
        noises.Draw(block, thread, random, window);
        if (leg.Start is null)
        {
            fromRest.Run(block, thread, fine);
        }
        else
        {
            Handover.Load(leg.Start, block, thread);
            onward!.Run(block, thread, fine);
        }

        // The detector overwrites the traces, and what goes on is the system's own past.
        if (leg.End is not null)
        {
            Handover.Save(leg.End, block, thread, fine.To);
        }

        record.Run(block, thread, window);
        var finite = true;
        foreach (var state in finalStates)
        {
            finite &= LaneMath.AllFinite(workspace.Workers.Width, state.Span(block, thread));
        }

        var (first, last) = (channels.Past + grid.EndSteps - grid.ReadoutSteps + 1, channels.Past + leg.Steps);
        return finite && AreFinite(expressions, first, last, block) && AreFinite(forgetful, 0, last, block);
    }

    [MethodImpl(Simd.Hot)]
    private bool AreFinite(Location[] traces, int firstRow, int lastRow, int block)
    {
        var finite = true;
        foreach (var trace in traces)
        {
            var row = trace.Length / (channels.Past + grid.EndSteps + 1);
            var rows = trace.Span(block).Slice(firstRow * row, Math.Max(0, lastRow + 1 - firstRow) * row);
            finite &= LaneMath.AllFinite(workspace.Workers.Width, rows);
        }

        return finite;
    }
}
