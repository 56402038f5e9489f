using Phynn.Equations;
using Phynn.Simulation;
using Phynn.Simulation.Kernels;

namespace Phynn.Learning;

/// <summary>
/// DFA-adjoint: the costate is p = B(t)ᵀe, and each gradient is pᵀ·dt·∂F, taken in the middle of a step of the
/// recorded trace. Step k pairs with B at its end. No step depends on another.
/// </summary>
internal sealed class DfaPass(Wiring wiring, Trained trained) : RulePass(wiring, trained)
{
    public override List<Loop> Loops()
    {
        var (input, end) = (-Wiring.Grid.InputSteps, Wiring.Grid.EndSteps);
        var stretches =
            Stretch.Cover(Wiring, Math.Max(Wiring.Plant.FirstStep, input), 0).Concat(Stretch.Cover(Wiring, 0, end));
        return
        [
            .. stretches.Select(Steps),
            ToDrive(input, 0, InputKind.History, 0, state => Wiring.Read(TraceGradient(state))),
            ToDrive(0, 1, InputKind.InitialState, 0, state => Wiring.Read(Wiring.Feedback(state))),

            // A parameter of an output meets the error directly.
            Differentiate(Wiring.Plant.FirstSample - 1, end, OutputSeeds()),
        ];
    }

    private Loop Steps(Stretch stretch)
    {
        var moving = stretch.Moving;
        var rates = stretch.Bind([.. moving.Select(state => state.Change)], Middle);
        var seeds = moving.Zip(rates, (state, rate) =>
            new Seed(rate, Wiring.Grid.Step * Wiring.Read(Wiring.Feedback(state), 1), state.Shape.Size));

        // Of all the states that F reads, only those of a history lead anywhere: to the mask.
        return Differentiate(stretch.From, stretch.To, [.. seeds], keeps: read =>
            Trained.DriveGradient is not null && stretch.To + read.Shift <= 0
                && Wiring.Plant.InputKindOf(read.Name) == InputKind.History);
    }

    private Node Middle(string name)
    {
        var trace = Wiring.Trace(Wiring.System.StateNamed(name));
        return Wiring.System.IsMap ? Wiring.Read(trace) : 0.5 * (Wiring.Read(trace) + Wiring.Read(trace, 1));
    }
}
