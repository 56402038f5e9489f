using System.Runtime.CompilerServices;
using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;

namespace Phynn.Rules;

/// <summary>Runs a rule on a stream's stretches, and deals the gradients that it finds out to their frames.</summary>
/// <param name="rule">On the network's track.</param>
/// <param name="network">The stream.</param>
/// <param name="trained">What its optimiser moves.</param>
internal sealed class StreamRule(Rule rule, PhysicalNetwork network, Trained trained) : Rule
{
    public override IReadOnlyList<string> States => rule.States;

    public override string? Objection(Recording recording) => rule.Objection(recording);

    protected override Stage Prepare(IDevice device)
    {
        var stream = network.Stream!;
        (Location Frame, Location Stretch)[] gradients =
        [
            .. network.Channels.System.Inputs.Where(_ => trained.DriveGradient is not null)
                .Select(input => stream.Both(on => on.Drive(input).As(Kind.DriveGradient))),
            .. trained.Variables.Select(variable => stream.Both(on => on.Value(variable).As(Kind.Gradient))),
        ];
        var pipeline = new Pipeline(network.Workers, rule.Differentiate(device), new BlockStage(Deal));
        return new BatchStage(_ =>
        {
            rule.BeginBatch();
            pipeline.Run(stream.OnTrack);
        });

        // A parameter has one gradient for the whole stretch, which goes to its first frame.
        [MethodImpl(Simd.Hot)]
        void Deal(Batch batch, int block, int thread)
        {
            foreach (var (own, stretch) in gradients)
            {
                for (var frame = 0; frame < stretch.Length / own.Length; frame++)
                {
                    stretch.Span(block).Slice(frame * own.Length, own.Length)
                        .CopyTo(own.Span((block * stream.Frames) + frame));
                }
            }
        }
    }
}
