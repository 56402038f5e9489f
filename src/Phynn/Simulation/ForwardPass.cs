using Phynn.Equations;
using Phynn.Kernels;

namespace Phynn.Simulation;

/// <summary>
/// The loops that carry a system from rest, through its input, to the end. They count substeps. Traces are kept at the
/// grid's instants, and at every substep only where a delay or a rule reads them there.
/// </summary>
internal sealed class ForwardPass
{
    private readonly Channels channels;
    private readonly StepWeights weights;

    // The states that have a trace on each grid, the finer first. Without substeps there is only one.
    private readonly (Channels On, List<State> States)[] traces;

    /// <param name="channels">The setup's channels.</param>
    /// <param name="wanted">The states whose traces are wanted.</param>
    /// <param name="finely">Those that are wanted at every substep. Delayed states and inputs always are.</param>
    public ForwardPass(Channels channels, IEnumerable<string> wanted, IEnumerable<string>? finely = null)
    {
        this.channels = channels;
        Fine = channels.Fine;
        weights = new StepWeights(Fine);

        var system = channels.System;
        List<State> Named(HashSet<string> names) => [.. system.States.Where(state => names.Contains(state.Name))];
        string[] kept =
            [.. finely ?? [], .. system.Delayed.Select(past => past.Name), .. system.Inputs.Select(port => port.Name)];
        traces = HasSubsteps
            ? [(Fine, Named([.. kept])), (channels, Named([.. wanted]))]
            : [(channels, Named([.. kept, .. wanted]))];
    }

    /// <summary>The channels of the steps that are integrated.</summary>
    public Channels Fine { get; }

    public bool Noisy { get; init; }

    /// <summary>
    /// States whose traces were measured. They drive the others. Only their substeps are computed, each step's from the
    /// value that was measured at its start.
    /// </summary>
    public IReadOnlyCollection<string> Measured { get; init; } = [];

    /// <summary>The states that have a trace among the <see cref="Fine"/> channels.</summary>
    public IEnumerable<State> Traced => traces[0].States;

    /// <summary>The states whose steps it computes.</summary>
    public IEnumerable<State> Advanced =>
        Fine.System.States.Where(state => HasSubsteps || !Measured.Contains(state.Name));

    private bool HasSubsteps => channels.Setup.Substeps > 1;

    // 1 at the last substep of each step, and otherwise 0.
    private Node EndsStep => field ??= Fine.Read(
        new Channel(Kind.Constant, "ends of steps", Shape.Scalar, -Fine.Past, Fine.Past + Fine.Grid.EndSteps)
        {
            Numbers = [.. Enumerable.Range(1, Fine.Past + Fine.Grid.EndSteps)
                .Select(count => count % channels.Setup.Substeps == 0 ? 1.0 : 0)],
        });

    public static Channel Now(State state) => new(Kind.Carried, state.Name, state.Shape);

    /// <summary>The states that the outputs read.</summary>
    public static IEnumerable<string> StatesRead(IEnumerable<Output> outputs) =>
        Node.InOrder(outputs.Select(output => output.Value)).Select(node => node.Symbol).OfType<StateSymbol>()
            .Select(state => state.Name);

    /// <param name="integrate">If false, only what no device records is filled in: the rest and the input.</param>
    public List<Loop> Whole(bool integrate = true)
    {
        var (first, input) = (Fine.Setup.FirstStep, -Fine.Grid.InputSteps);
        IEnumerable<Loop> Phase(int from, int to) => integrate ? Steps(from, to) : [];
        return WithWeights(
        [
            .. traces.SelectMany(trace => Rest(trace.On, trace.States)),
            Loop.Once(first, Fine.System.States.Select(state => Resting(Now(state), state))),
            .. Phase(first, input),
            .. traces.Select(trace => History(trace.On)),
            .. Phase(Math.Max(first, input), 0),
            Loop.Once(0, Inputs(InputKind.History).Concat(Inputs(InputKind.InitialState)).SelectMany(Start)),
            .. Phase(0, Fine.Grid.EndSteps),
        ]);
    }

    /// <summary>The steps from t = 0 on, of which a run that starts from a state takes its own part.</summary>
    public List<Loop> Onward() =>
        WithWeights([.. Steps(0, Loop.Endless).Select(loop => loop with { IsAnchored = true })]);

    private List<Loop> WithWeights(List<Loop> loops) => [.. weights.Before(loops), .. loops];

    private IEnumerable<Loop> Rest(Channels on, List<State> states)
    {
        // A history overwrites its own rows.
        var first = on.Setup.FirstStep;
        var ends = states.GroupBy(state => on.Setup.InputKindOf(state.Name) == InputKind.History
            ? Math.Min(first + 1, -on.Grid.InputSteps)
            : first + 1);
        return ends.Select(group =>
            new Loop(-on.Past, group.Key, [.. group.Select(state => Resting(on.Trace(state), state))]));
    }

    private IEnumerable<Loop> Steps(int from, int to) => Stretch.Cover(Fine, from, to).Select(stretch =>
    {
        Node Present(State state) =>
            Fine.Read(Measured.Contains(state.Name) && !HasSubsteps ? Fine.Trace(state) : Now(state));

        var next = Integrator.Next(stretch, Present, weights, Noisy);
        return new Loop(stretch.From, stretch.To, [.. stretch.Moving.Zip(next, Advance).SelectMany(stores => stores)]);
    });

    private IEnumerable<Store> Advance(State state, Node next)
    {
        var isMeasured = Measured.Contains(state.Name);
        if (isMeasured && !HasSubsteps)
        {
            yield break;
        }

        // The row at the end of the grid's step. Each substep writes it, and the last one's value stays.
        var end = channels.FromSubsteps(new Access(channels.Trace(state), 1));
        if (isMeasured)
        {
            next = EndsStep.Apply(Op.IfLess, Fine.Graph.Constant(0.5), next, Fine.Graph.Leaf(end, state.Shape));
        }

        yield return new Store(new Access(Now(state)), next);
        if (Traced.Contains(state))
        {
            yield return new Store(new Access(Fine.Trace(state), 1), next);
        }

        if (HasSubsteps && !isMeasured && traces[1].States.Contains(state))
        {
            yield return new Store(end, next);
        }
    }

    private IEnumerable<Input> Inputs(InputKind kind) => channels.System.Inputs.Where(input => input.Kind == kind);

    private Store Resting(Channel channel, State state) => new(new Access(channel), channels.Rest(state));

    private Loop History(Channels on) => new(-on.Grid.InputSteps, 0, [.. Inputs(InputKind.History)
        .Select(input => new Store(new Access(on.Trace(input.Name, input.Shape)), on.Played(input)))]);

    // An input state starts at its last history value.
    private IEnumerable<Store> Start(Input input)
    {
        var value = channels.Played(input, input.Kind == InputKind.History ? -1 : 0);
        var state = channels.System.StateNamed(input.Name);
        return traces.Select(trace => trace.On.Trace(state)).Append(Now(state))
            .Select(channel => new Store(new Access(channel), value));
    }
}
