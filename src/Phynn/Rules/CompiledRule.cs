using System.Runtime.CompilerServices;
using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;
using Phynn.Training;

namespace Phynn.Rules;

/// <summary>DFA or the adjoint, compiled from the equations that the learner believes.</summary>
internal sealed class CompiledRule : Rule
{
    private readonly PhysicalNetwork network;
    private readonly Channels model;
    private readonly Trained trained;
    private readonly TrainingSettings settings;
    private readonly List<Loop> pass;
    private readonly List<Channel> read;
    private readonly List<string> needed;
    private readonly Action<int, int> updateBlock;
    private Action<int, int>[] sources = [];
    private Kernel? kernel;

    public CompiledRule(PhysicalNetwork network, Channels model, Trained trained, TrainingSettings settings)
    {
        this.network = network;
        this.model = model;
        this.trained = trained;
        this.settings = settings;
        if (settings.Method == Method.Adjoint
            && network.Channels.System.Outputs.FirstOrDefault(output => IndexIn(model, output.Name) < 0) is { } unknown)
        {
            throw new InputException(
                $"The adjoint needs a model of the output '{unknown.Name}', and [model] lacks its states. "
                + "Add their equations, or use DFA.");
        }

        GradientPass rule = settings.Method == Method.Adjoint
            ? new AdjointPass(model, trained)
            : new DfaPass(model, trained);
        pass = rule.Loops().FindAll(loop => !loop.IsEmpty);
        read = [.. pass.SelectMany(loop => loop.Read).Distinct()];
        needed = [.. read.Where(channel => channel.Kind == Kind.Trace).Select(channel => channel.Name)];
        updateBlock = UpdateBlock;

        // A state that only the model has is rebuilt best from all those that it shares with the device.
        var shared = model.System.States.Select(state => state.Name)
            .Intersect(network.Channels.System.States.Select(state => state.Name)).ToList();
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
        var cleared = trained.Gradients.Concat(read.Where(channel => channel.Kind == Kind.TraceGradient));
        kernel = new Kernel([.. rebuild, .. pass], network.Workspace, cleared);
        sources = [.. read.SelectMany(SourcesOf)];
    }

    public override void Update(int examples) =>
        network.Workspace.Workers.For(LaneArray.BlocksFor(examples), updateBlock);

    private static int IndexIn(Channels channels, string output) =>
        channels.System.Outputs.Select(o => o.Name).ToList().IndexOf(output);

    private List<string> Measured(Recording recording) =>
        recording.ReadoutOnly ? [] : [.. model.System.States.Select(state => state.Name).Intersect(recording.Signals)];

    // What fills a channel that the kernel reads from the errors of a block.
    private IEnumerable<Action<int, int>> SourcesOf(Channel channel)
    {
        var (readout, location, width) =
            (network.Readout, network.Workspace[channel], network.Workspace.Workers.Width);
        var output = IndexIn(network.Channels, channel.Name);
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
            new FeedbackSignal(settings.Feedback, network.Channels.Setup, settings.Seed).Over(channel, outputs, width);
        var end = settings.Feedback.Readout && output >= 0
            ? channel.Row(model.Setup.FirstSample) * channel.Shape.Size * LaneArray.Lanes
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
