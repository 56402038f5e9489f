using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>
/// DFA-adjoint: the costate is p = B(t)ᵀe, and each gradient is pᵀ·dt·∂F, taken in the middle of a step of the
/// recorded trace. Step k pairs with B at its end. No step depends on another, and none is cut into substeps: like
/// B, the trace is known only at the grid's instants.
/// </summary>
/// <param name="channels">Those of the belief.</param>
/// <param name="trained">What it must find gradients for.</param>
/// <param name="throughOutputs">Whether a state that an output y bends gets p = (Bᵀe)·∂y/∂r, with y's own B.</param>
internal sealed class DfaPass(Channels channels, Trained trained, bool throughOutputs = false)
    : GradientPass(channels, trained, bySubsteps: false)
{
    // An output's signal is weighted for a control that it reads itself. A path through a state is less certain.
    private const double Through = 0.2;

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
        var costates = stretch.Bind([.. moving.Select(Costate)], Middle);
        var seeds = moving.Select((state, i) => new Seed(rates[i], Channels.Grid.Step * costates[i], state.Shape.Size));

        // Of all the states that F reads, only those of a history lead anywhere: to the mask.
        return Differentiate(stretch.From, stretch.To, [.. seeds], keeps: read =>
            Trained.DriveGradient is not null && stretch.To + read.Shift <= 0
                && Channels.Setup.InputKindOf(read.Name) == InputKind.History);
    }

    private Node Costate(State state) =>
        throughOutputs && OutputSlopes.Of(Channels.System, state, ReadWhole) is { } passed
            ? Through * passed
            : Channels.Read(Channels.Feedback(state), 1);

    private Node ReadWhole(Output output) => Channels.Read(Channels.Feedback(output.Name, output.Value.Shape), 1);

    private Node Middle(string name)
    {
        var trace = Channels.Trace(Channels.System.StateNamed(name));
        return Channels.System.IsMap ? Channels.Read(trace) : 0.5 * (Channels.Read(trace) + Channels.Read(trace, 1));
    }
}
