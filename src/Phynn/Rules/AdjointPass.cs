using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Simulation;

namespace Phynn.Rules;

/// <summary>
/// The exact gradient of the discrete step: the forward pass in reverse, with the costate carried backward. It
/// follows every substep, so <see cref="Rebuilding"/> must come first if there are any.
/// </summary>
internal sealed class AdjointPass(Channels channels, Trained trained)
    : GradientPass(channels, trained, bySubsteps: true)
{
    private readonly StepWeights weights = new(channels.Fine);
    private readonly int substeps = channels.Setup.Substeps;
    private readonly Func<Output, Channel> sampleGradient = channels.SampleGradient;

    private IReadOnlyList<State> States => Channels.System.States;

    public override List<Loop> Loops()
    {
        var (first, input, end) = (Channels.Setup.FirstStep, -Channels.Grid.InputSteps, Channels.Grid.EndSteps);
        List<State> histories = [.. Inputs(InputKind.History).Select(StateOf)];
        List<State> started = [.. histories, .. Inputs(InputKind.InitialState).Select(StateOf)];
        List<Loop> loops =
        [
            Loop.Once(end, States.Select(state => Zero(Costate(state)))),
            FromOutputs(sampleGradient, takes: _ => true),
            .. Steps(0, end),

            // The input sets these states at t = 0, and a history before it, so nothing earlier reaches them.
            ToDrive(0, 1, InputKind.History, -1, state => Total(state, 0)),
            ToDrive(0, 1, InputKind.InitialState, 0, state => Total(state, 0)),
            Loop.Once(0, started.Where(_ => first < 0)
                .SelectMany(state => new[] { Zero(Costate(state)), Zero(TraceGradient(state)) })),
            .. Steps(Math.Max(first, input), 0),
            ToDrive(input, 0, InputKind.History, 0, state => Outside(state, 0)),
            Loop.Once(input, histories.Where(_ => first < input).Select(state => Zero(TraceGradient(state)))),
            .. TrainsParameters && !Channels.Grid.IsStream ? Steps(first, input) : [],
        ];
        var before = weights.Before(loops);
        return before.Count == 0
            ? loops
            : [.. before, .. loops, .. weights.After(loops, seeds => Differentiate(0, 1, seeds))];
    }

    private static Channel Costate(State state) => new(Kind.Carried, $"costate of {state.Name}", state.Shape);

    private Store Zero(Channel channel) => new(new Access(channel), Channels.Graph.Zero);

    // What reaches a state through the readout, a delay, or as a history.
    private Node Outside(State state, int shift) =>
        ForwardPass.StatesRead(Channels.System.Outputs).Concat(Channels.System.Delayed.Select(past => past.Name))
            .Contains(state.Name)
        || Channels.Setup.InputKindOf(state.Name) == InputKind.History
            ? Channels.Read(TraceGradient(state), shift)
            : Channels.Graph.Zero;

    private Node Total(State state, int shift) => Channels.Read(Costate(state)) + Outside(state, shift);

    private IEnumerable<Loop> Steps(int from, int to) => Stretch.Cover(Channels, from, to).Reverse().Select(stretch =>
    {
        var moving = stretch.Moving;
        Node Present(State state) => Channels.Read(Channels.Trace(state));
        var next = Integrator.Next(stretch, Present, weights, noisy: false);
        var loop = Differentiate(
            stretch.From,
            stretch.To,
            [.. moving.Zip(next, (state, value) => new Seed(value, Total(state, 1), state.Shape.Size))],
            keeps: read => read.Shift < 0 || !moving.Any(state => state.Name == read.Name),
            more: derivatives =>
                moving.Select(state => new Store(new Access(Costate(state)), derivatives[Present(state)])));
        return loop with { Backward = true, Rate = substeps };
    });
}
