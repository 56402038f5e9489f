using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>
/// DFA-adjoint: the costate is p = B(t)ᵀe, and each gradient is pᵀ·dt·∂F, taken in the middle of a step of the
/// recorded trace. Step k pairs with B at its end. No step depends on another, and none is cut into substeps: like
/// B, the trace is known only at the grid's instants.
/// </summary>
internal sealed class DfaPass(Channels channels, Trained trained) : GradientPass(channels, trained, bySubsteps: false)
{
    public override List<Loop> Loops()
    {
        var (input, end) = (-Channels.Grid.InputSteps, Channels.Grid.EndSteps);
        var stretches = Stretch.Cover(Channels, Math.Max(Channels.Setup.FirstStep, input), 0)
            .Concat(Stretch.Cover(Channels, 0, end));
        return
        [
            .. stretches.Select(Steps),
            ToDrive(input, 0, InputKind.History, 0, state => Channels.Read(TraceGradient(state))),
            ToDrive(0, 1, InputKind.InitialState, 0, state => Channels.Read(Channels.Feedback(state))),

            // A parameter of an output meets the error directly. A waveform that it reads meets the output's own B.
            FromOutputs(Channels.SampleGradient, takes: read => read.Channel.Steps == 0),
            FromOutputs(Channels.Feedback, takes: read => read.Channel is { Kind: not Kind.Trace, Steps: > 0 }),
        ];
    }

    private Loop Steps(Stretch stretch)
    {
        var moving = stretch.Moving;
        var rates = stretch.Bind([.. moving.Select(state => state.Change)], Middle);
        var seeds = moving.Zip(rates, (state, rate) =>
            new Seed(rate, Channels.Grid.Step * Channels.Read(Channels.Feedback(state), 1), state.Shape.Size));

        // Of all the states that F reads, only those of a history lead anywhere: to the mask.
        return Differentiate(stretch.From, stretch.To, [.. seeds], keeps: read =>
            Trained.DriveGradient is not null && stretch.To + read.Shift <= 0
                && Channels.Setup.InputKindOf(read.Name) == InputKind.History);
    }

    private Node Middle(string name)
    {
        var trace = Channels.Trace(Channels.System.StateNamed(name));
        return Channels.System.IsMap ? Channels.Read(trace) : 0.5 * (Channels.Read(trace) + Channels.Read(trace, 1));
    }
}
