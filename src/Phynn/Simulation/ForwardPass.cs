using Phynn.Equations;
using Phynn.Kernels;

namespace Phynn.Simulation;

/// <summary>The loops that carry a system from rest, through its input, to the end.</summary>
/// <param name="channels">The setup's channels.</param>
/// <param name="wanted">The states whose traces are wanted. Delayed states and inputs keep theirs anyway.</param>
internal sealed class ForwardPass(Channels channels, IEnumerable<string> wanted)
{
    private readonly HashSet<string> traced =
    [
        .. wanted,
        .. channels.System.Delayed.Select(past => past.Name),
        .. channels.System.Inputs.Select(input => input.Name),
    ];

    private readonly StepWeights weights = new(channels);

    public bool Noisy { get; init; }

    /// <summary>States whose traces were measured. They drive the others, and are not computed.</summary>
    public IReadOnlyCollection<string> Measured { get; init; } = [];

    public IEnumerable<State> Traced => channels.System.States.Where(state => traced.Contains(state.Name));

    public static Channel Now(State state) => new(Kind.Carried, state.Name, state.Shape);

    /// <summary>The states that the outputs read.</summary>
    public static IEnumerable<string> StatesRead(IEnumerable<Output> outputs) =>
        Node.InOrder(outputs.Select(output => output.Value)).Select(node => node.Symbol).OfType<StateSymbol>()
            .Select(state => state.Name);

    /// <param name="integrate">If false, only what no device records is filled in: the rest and the input.</param>
    public List<Loop> Whole(bool integrate = true)
    {
        var (first, input) = (channels.Setup.FirstStep, -channels.Grid.InputSteps);
        IEnumerable<Loop> Phase(int from, int to) => integrate ? Steps(from, to) : [];
        return WithWeights(
        [
            .. Rest(),
            .. Phase(first, input),
            new Loop(input, 0, [.. Inputs(InputKind.History).Select(port => Played(port, 0))]),
            .. Phase(Math.Max(first, input), 0),
            Loop.Once(0, Inputs(InputKind.History).Concat(Inputs(InputKind.InitialState)).SelectMany(Start)),
            .. Phase(0, channels.Grid.EndSteps),
        ]);
    }

    /// <summary>The steps from t = 0 on, of which a run that starts from a state takes its own part.</summary>
    public List<Loop> Onward() =>
        WithWeights([.. Steps(0, Loop.Endless).Select(loop => loop with { IsAnchored = true })]);

    private List<Loop> WithWeights(List<Loop> loops) => [.. weights.Before(loops), .. loops];

    private IEnumerable<Loop> Rest()
    {
        // A history overwrites its own rows.
        var first = channels.Setup.FirstStep;
        var ends = Traced.GroupBy(state => channels.Setup.InputKindOf(state.Name) == InputKind.History
            ? Math.Min(first + 1, -channels.Grid.InputSteps)
            : first + 1);
        return ends.Select(group =>
                new Loop(-channels.Past, group.Key, [.. group.Select(state => Resting(channels.Trace(state), state))]))
            .Append(Loop.Once(first, channels.System.States.Select(state => Resting(Now(state), state))));
    }

    private IEnumerable<Loop> Steps(int from, int to) => Stretch.Cover(channels, from, to).Select(stretch =>
    {
        Node Present(State state) => channels.Read(Measured.Contains(state.Name) ? channels.Trace(state) : Now(state));
        var next = Integrator.Next(stretch, Present, weights, Noisy);
        var stores = new List<Store>();
        foreach (var (state, value) in stretch.Moving.Zip(next).Where(pair => !Measured.Contains(pair.First.Name)))
        {
            stores.Add(new Store(new Access(Now(state)), value));
            if (traced.Contains(state.Name))
            {
                stores.Add(new Store(new Access(channels.Trace(state), 1), value));
            }
        }

        return new Loop(stretch.From, stretch.To, stores);
    });

    private IEnumerable<Input> Inputs(InputKind kind) => channels.System.Inputs.Where(input => input.Kind == kind);

    private Store Resting(Channel channel, State state) => new(new Access(channel), channels.Rest(state));

    private Store Played(Input input, int shift) =>
        new(new Access(channels.Trace(input.Name, input.Shape)), channels.Clipped(input, shift));

    // An input state starts at its last history value.
    private Store[] Start(Input input)
    {
        var start = Played(input, input.Kind == InputKind.History ? -1 : 0);
        return [start, start with { Target = new Access(Now(channels.System.StateNamed(input.Name))) }];
    }
}
