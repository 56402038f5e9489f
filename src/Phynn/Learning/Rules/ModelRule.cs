using System.Runtime.CompilerServices;
using Phynn.Numerics;
using Phynn.Simulation;
using Phynn.Simulation.Kernels;

namespace Phynn.Learning;

/// <summary>DFA or the adjoint, compiled from the equations that the learner believes.</summary>
internal sealed class ModelRule : Rule
{
    private readonly Apparatus apparatus;
    private readonly Wiring model;
    private readonly Trained trained;
    private readonly TrainingSettings settings;
    private readonly List<Loop> pass;
    private readonly List<Channel> read;
    private readonly List<string> needed;
    private readonly Action<int, int> updateBlock;
    private Action<int, int>[] sources = [];
    private Kernel? kernel;

    public ModelRule(Apparatus apparatus, Wiring model, Trained trained, TrainingSettings settings)
    {
        this.apparatus = apparatus;
        this.model = model;
        this.trained = trained;
        this.settings = settings;
        if (settings.Method == Method.Adjoint
            && apparatus.Wiring.System.Outputs.FirstOrDefault(output => IndexIn(model, output.Name) < 0) is { } unknown)
        {
            throw new InputException(
                $"The adjoint needs a model of the output '{unknown.Name}', and [model] lacks its states. "
                + "Add their equations, or use DFA.");
        }

        RulePass rule = settings.Method == Method.Adjoint
            ? new AdjointPass(model, trained)
            : new DfaPass(model, trained);
        pass = rule.Loops().FindAll(loop => !loop.IsEmpty);
        read = [.. pass.SelectMany(loop => loop.Read).Distinct()];
        needed = [.. read.Where(channel => channel.Kind == Kind.Trace).Select(channel => channel.Name)];
        updateBlock = UpdateBlock;

        // A state that only the model has is rebuilt best from all those that it shares with the device.
        var shared = model.System.States.Select(state => state.Name)
            .Intersect(apparatus.Wiring.System.States.Select(state => state.Name)).ToList();
        States = needed.TrueForAll(shared.Contains) ? needed : shared;
    }

    public override IReadOnlyList<string> States { get; }

    public override string? Objection(Recording recording) => needed.Count > 0 && Measured(recording).Count == 0
        ? $"{(settings.Method == Method.Adjoint ? "The adjoint" : "DFA")} needs the whole trace of the state "
            + $"'{needed[0]}', and the device records no state in full to rebuild it from. "
            + "Record it, or use a rule or [model] that does without it."
        : null;

    public override void Attach(IDevice device, Connection connection)
    {
        var measured = Measured(device.Recording);
        var hidden = !needed.TrueForAll(measured.Contains);
        var rebuild = hidden || (device is not Simulator && needed.Count > 0)
            ? new ForwardPass(model, needed) { Measured = measured }.Whole(integrate: hidden)
            : [];

        // The gradient of a trace that nothing adds to is read as zero.
        var cleared = trained.Channels.Concat(read.Where(channel => channel.Kind == Kind.TraceGradient));
        kernel = new Kernel([.. rebuild, .. pass], apparatus.Workspace, cleared);
        sources = [.. read.SelectMany(SourcesOf)];
    }

    public override void Update(int examples) =>
        apparatus.Workspace.Workers.For(LaneArray.BlocksFor(examples), updateBlock);

    private static int IndexIn(Wiring wiring, string output) =>
        wiring.System.Outputs.Select(o => o.Name).ToList().IndexOf(output);

    private List<string> Measured(Recording recording) =>
        recording.ReadoutOnly ? [] : [.. model.System.States.Select(state => state.Name).Intersect(recording.Signals)];

    // What fills a channel that the kernel reads from the errors of a block.
    private IEnumerable<Action<int, int>> SourcesOf(Channel channel)
    {
        var (readout, location, width) =
            (apparatus.Readout, apparatus.Workspace[channel], apparatus.Workspace.Workers.Width);
        var output = IndexIn(apparatus.Wiring, channel.Name);
        if (channel.Kind == Kind.SampleGradient)
        {
            yield return (block, thread) => readout.PassBack(block, output, location.Span(block, thread));
        }

        if (channel.Kind != Kind.Feedback)
        {
            yield break;
        }

        var outputs = readout.Errors.Rows;
        var signal =
            new FeedbackSignal(settings.Feedback, apparatus.Wiring.Plant, settings.Seed).Over(channel, outputs, width);
        var end = settings.Feedback.Readout && output >= 0
            ? channel.Row(model.Plant.FirstSample) * channel.Shape.Size * LaneArray.Lanes
            : location.Length;
        yield return (block, thread) => LaneMatrix.Multiply(
            width, signal, outputs, readout.Errors.Block(block), location.Span(block, thread)[..end], add: false);
        if (end < location.Length)
        {
            yield return (block, thread) => readout.PassBack(block, output, location.Span(block, thread)[end..]);
        }
    }

    [MethodImpl(Simd.Hot)]
    public void UpdateBlock(int block, int thread)
    {
        foreach (var source in sources)
        {
            source(block, thread);
        }

        kernel!.Run(block, thread);
    }
}
