using System.Runtime.CompilerServices;
using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;

namespace Phynn.Simulation;

/// <summary>A device that integrates the equations, on the waveforms and traces of one workspace.</summary>
internal sealed class Simulator : IDevice
{
    private readonly Channels channels;
    private readonly Workspace workspace;
    private readonly int refine;
    private readonly Kernel kernel;
    private readonly Location[] finalStates;
    private readonly Action<int, int> runBlock;
    private readonly bool[] diverged;
    private Waveforms? playing;

    /// <param name="channels">The setup's channels.</param>
    /// <param name="workspace">Where they lie.</param>
    /// <param name="states">What to record besides the outputs.</param>
    /// <param name="refine">How many steps to take within each of the grid's.</param>
    public Simulator(Channels channels, Workspace workspace, IEnumerable<string> states, int refine = 1)
    {
        this.channels = channels;
        this.workspace = workspace;
        this.refine = refine;
        Recording = new Recording(
            [.. states.Concat(channels.System.Outputs.Select(output => channels.Trace(output).Name)).Distinct()]);
        kernel = new Kernel(Pass(channels, Recording.Signals, refine), workspace);
        finalStates = [.. channels.System.States.Select(state => workspace[ForwardPass.Now(state)])];
        diverged = new bool[workspace.Capacity / LaneArray.Lanes];
        runBlock = (block, thread) => RunBlock(playing!, block, thread);
    }

    public Recording Recording { get; }

    /// <summary>The loops that record these signals.</summary>
    public static List<Loop> Pass(Channels channels, IReadOnlyList<string> signals, int refine = 1)
    {
        var (setup, end) = (channels.Setup, channels.Grid.EndSteps);
        var wanted = signals.Concat(ForwardPass.StatesRead(channels.System.Outputs)).ToHashSet();
        var fine = refine == 1 ? channels : Channels.Of(Refined(setup, refine)) with { TraceKind = Kind.PassingTrace };
        var pass = new ForwardPass(fine, wanted) { Noisy = true }.Whole();
        if (refine > 1)
        {
            pass.Add(new Loop(setup.FirstStep, end + 1, [.. channels.System.States
                .Where(state => wanted.Contains(state.Name))
                .Select(
                    state => new Store(new Access(channels.Trace(state)), fine.Read(fine.Trace(state), 0, refine)))]));
        }

        pass.Add(ForwardPass.Outputs(channels, setup.FirstSample - 1, end));
        if (!setup.Detector.IsIdeal)
        {
            // A history is what was sent, not what was measured.
            pass.AddRange(channels.System.States.Where(state => signals.Contains(state.Name)).Select(state => Detection(
                channels, channels.Trace(state), setup.InputKindOf(state.Name) is null ? setup.FirstStep : 0)));
            pass.AddRange(channels.System.Outputs.Where(output => output.State is null)
                .Select(output => Detection(channels, channels.Trace(output), setup.FirstSample - 1)));
        }

        return pass;
    }

    public void Run(Waveforms waveforms, Traces traces, CancellationToken cancellation) => Run(waveforms);

    public void Run(Waveforms waveforms)
    {
        playing = waveforms;
        workspace.Workers.For(LaneArray.BlocksFor(waveforms.Examples), runBlock);
        RequireFinite(waveforms);
    }

    /// <summary>One block of a run. Once all have run, the caller must call <see cref="RequireFinite"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void RunBlock(Waveforms waveforms, int block, int thread)
    {
        if (block == waveforms.Examples / LaneArray.Lanes)
        {
            SpareLanes.Fill(waveforms.Drive.Block(block), waveforms.Examples);
        }

        kernel.Run(block, thread, waveforms.Random.Fork(block));
        var finite = true;
        foreach (var state in finalStates)
        {
            finite &= LaneMath.AllFinite(workspace.Workers.Width, state.Span(block, thread));
        }

        // Written only when it changes, since the threads share its cache line.
        if (diverged[block] == finite)
        {
            diverged[block] = !finite;
        }
    }

    [MethodImpl(Simd.Hot)]
    public void RequireFinite(Waveforms waveforms)
    {
        if (diverged.AsSpan(0, LaneArray.BlocksFor(waveforms.Examples)).IndexOf(true) is >= 0 and var block)
        {
            throw new DivergedException(Divergence.Explain(channels.Setup, waveforms, block, refine));
        }
    }

    private static Setup Refined(Setup setup, int factor)
    {
        if (setup.System.IsMap)
        {
            throw new InputException("A map has no step to refine. Leave out --refine.");
        }

        var longest =
            setup.System.Delayed.Select(past => past.Delay / setup.Grid.Step).Append(setup.Grid.TotalSteps).Max();
        return longest * factor <= Limits.Steps
            ? setup with { Grid = setup.Grid.Refine(factor) }
            : throw new InputException(
                $"Refining {factor} times takes more than the limit of {Limits.Steps} steps. Refine less.");
    }

    private static Loop Detection(Channels channels, Channel trace, int from)
    {
        var (detector, graph) = (channels.Setup.Detector, channels.Graph);
        var seen = channels.Read(trace, 1)
            + (detector.Noise * channels.Read(channels.Noise($"detector of {trace.Name}", trace.Shape)));
        if (detector.Bits > 0)
        {
            var level = (detector.High - detector.Low) / (Math.Pow(2, detector.Bits) - 1);
            var clipped = graph.Constant(detector.Low).Apply(Op.Max, graph.Constant(detector.High).Apply(Op.Min, seen));
            seen = detector.Low + (level * (1 / level * (clipped - detector.Low)).Apply(Op.Round));
        }

        return new Loop(from, channels.Grid.EndSteps, [new Store(new Access(trace, 1), seen)]);
    }
}
