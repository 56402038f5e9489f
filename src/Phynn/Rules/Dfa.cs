using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>Direct feedback alignment: the costate is B(t)ᵀe, with B fixed and random.</summary>
internal sealed class Dfa(
    PhysicalNetwork network, Channels belief, Trained trained, FeedbackSettings feedback, long seed)
    : CompiledRule(
        "DFA", network.Track, network.PassBack, belief, trained,
        new DfaPass(belief, trained, feedback.Slope == true).Loops())
{
    /// <summary>Whether the signals get their <see cref="FeedbackWeights"/>, where there are several.</summary>
    public bool Weighs { get; init; }

    protected override IEnumerable<Action<int, int>> SourcesOf(Channel channel) =>
        channel.Kind == Kind.Feedback ? Costate(channel) : base.SourcesOf(channel);

    private IEnumerable<Action<int, int>> Costate(Channel channel)
    {
        var (readout, location, width) = (network.Readout, network.Workspace[channel], network.Workers.Width);
        var (setup, outputs) = (network.Channels.Setup, readout.Errors.Rows);
        var signal = new FeedbackSignal(feedback, setup, seed).Over(channel, outputs, width);

        if (Weighs && Read.Count(read => read.Kind == Kind.Feedback) > 1)
        {
            var weight = FeedbackWeights.Of(setup, channel.Name);
            signal = Array.ConvertAll(signal, value => weight * value);
        }

        // Over the readout window, the readout's own weights may take the place of B.
        var output = IndexOfOutput(network.Channels, channel.Name);
        var end = feedback.Readout == true && output >= 0
            ? channel.Row(setup.FirstSample) * channel.Shape.Size * LaneArray.Lanes
            : location.Length;
        yield return (block, thread) => LaneMatrix.Multiply(
            width, signal, outputs, readout.Errors.Block(block), location.Span(block, thread)[..end], add: false);
        if (end < location.Length)
        {
            yield return (block, thread) => readout.PassBack(block, output, location.Span(block, thread)[end..]);
        }
    }
}
