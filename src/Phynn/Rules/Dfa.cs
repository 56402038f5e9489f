using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>Direct feedback alignment: the costate is B(t)ᵀe, with B fixed and random.</summary>
internal sealed class Dfa : CompiledRule
{
    private readonly PhysicalNetwork network;
    private readonly FeedbackSettings feedback;
    private readonly long seed;
    private readonly AddedControls added;
    private readonly Dictionary<Channel, float[]> signals = [];

    public Dfa(PhysicalNetwork network, Channels belief, Trained trained, FeedbackSettings feedback, long seed)
        : this(network, belief, trained, feedback, seed, new AddedControls(
            new DfaPass(belief, trained, feedback.Slope == true).Loops(),
            costate => ReadBack(network, feedback, costate) < 0))
    {
    }

    private Dfa(
        PhysicalNetwork network, Channels belief, Trained trained, FeedbackSettings feedback, long seed,
        AddedControls added)
        : base("DFA", network.Track, network.PassBack, belief, trained, added.Rest) =>
        (this.network, this.feedback, this.seed, this.added) = (network, feedback, seed, added);

    /// <summary>Whether the signals get their <see cref="FeedbackWeights"/>, where there are several.</summary>
    public bool Weighs { get; init; }

    protected override IEnumerable<Channel> Gradients => base.Gradients.Except(added.Gradients);

    protected override Stage Prepare(IDevice device)
    {
        var stage = (BlockStage)base.Prepare(device);
        return added.Gradients.Count == 0
            ? stage
            : stage with { Finish = stage.Finish + added.Prepare(network.Workspace, network.Readout.Errors, SignalOf) };
    }

    protected override IEnumerable<Action<int, int>> SourcesOf(Channel channel) =>
        channel.Kind == Kind.Feedback ? Costate(channel) : base.SourcesOf(channel);

    // The output whose readout weights take the place of a costate's B over the readout window, or −1.
    private static int ReadBack(PhysicalNetwork network, FeedbackSettings feedback, Channel costate) =>
        feedback.Readout == true ? IndexOfOutput(network.Channels, costate.Name) : -1;

    private float[] SignalOf(Channel costate)
    {
        if (signals.TryGetValue(costate, out var known))
        {
            return known;
        }

        var setup = network.Channels.Setup;
        var signal = new FeedbackSignal(feedback, setup, seed)
            .Over(costate, network.Readout.Errors.Rows, network.Workers.Width);
        if (Weighs && Read.Union(added.Costates).Count(read => read.Kind == Kind.Feedback) > 1)
        {
            var weight = FeedbackWeights.Of(setup, costate.Name);
            signal = Array.ConvertAll(signal, value => weight * value);
        }

        return signals[costate] = signal;
    }

    private IEnumerable<Action<int, int>> Costate(Channel channel)
    {
        var (readout, location, width) = (network.Readout, network.Workspace[channel], network.Workers.Width);
        var (signal, outputs, row) = (SignalOf(channel), readout.Errors.Rows, channel.Shape.Size * LaneArray.Lanes);
        var output = ReadBack(network, feedback, channel);

        // Past the last row that the pass reads, as where only the mask needs a costate, none is worked out.
        var end = row * (output >= 0 ? channel.Row(network.Channels.Setup.FirstSample) : LastRowOf(channel) + 1);
        yield return (block, thread) => LaneMatrix.Multiply(
            width, signal, outputs, readout.Errors.Block(block), location.Span(block, thread)[..end], add: false);
        if (output >= 0 && end < location.Length)
        {
            yield return (block, thread) => readout.PassBack(block, output, location.Span(block, thread)[end..]);
        }
    }
}
