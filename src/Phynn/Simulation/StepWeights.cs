using Phynn.Equations;
using Phynn.Kernels;
using static Phynn.Simulation.Propagator;

namespace Phynn.Simulation;

/// <summary>
/// The numbers that the steps of one pass multiply by. Those that depend on parameters are worked out before the first
/// step and kept in channels, so that a step costs what it does with constants. That takes three stages: A·dt from the
/// parameters, its propagator, and the products of that with the coefficients of the other terms.
/// </summary>
internal sealed class StepWeights(Channels channels)
{
    private readonly Dictionary<string, LinearStep> steps = [];
    private readonly List<Exponential> exponentials = [];
    private readonly OrderedDictionary<(Node Value, Shape Shape), Access> products = [];

    private Graph Graph => channels.Graph;

    /// <summary>The exact step of the linear part of these states' equations.</summary>
    public LinearStep Of(IReadOnlyList<State> states)
    {
        var key = string.Join(' ', states.Select(state => state.Name));
        return steps.TryGetValue(key, out var step) ? step : steps[key] = Build(states);
    }

    /// <summary>An expression of parameters and of a propagator's entries, as one read for a state's step.</summary>
    public Node Kept(Node value, Shape shape)
    {
        if (value.IsConstant)
        {
            return value;
        }

        // With a copy for each element of the state, its gradient is summed once, and not at every step.
        if (!products.TryGetValue((value, shape), out var kept))
        {
            products[(value, shape)] = kept = new Access(new Channel(Kind.Weight, $"weight {products.Count}", shape));
        }

        return Graph.Leaf(kept, shape);
    }

    /// <summary>The stages, in order, that fill the channels which these loops read.</summary>
    public List<Loop> Before(IEnumerable<Loop> loops)
    {
        if (products.Count == 0)
        {
            return [];
        }

        var read = loops.SelectMany(loop => loop.Read).ToHashSet();
        var used = products.Where(product => read.Contains(product.Value.Channel)).ToList();
        return used.Count == 0 ? [] :
        [
            Loop.Once(0, exponentials.SelectMany(exponential => exponential.Entries)),
            .. exponentials.Select(exponential => Loop.Of(exponential.Forward)),
            Loop.Once(0, used.Select(product => new Store(product.Value, Bound(product.Key.Value)))),
        ];
    }

    /// <summary>The stages in reverse: from the gradients that these loops sum, to those of the parameters.</summary>
    /// <param name="loops">The adjoint's steps.</param>
    /// <param name="differentiate">Makes a loop that passes the gradients of values on to what they read.</param>
    public List<Loop> After(IEnumerable<Loop> loops, Func<List<Seed>, Loop> differentiate)
    {
        Seed Weighted(Node value, Access stored) =>
            new(value, Graph.Leaf(stored.As(Kind.WeightGradient), stored.Channel.Shape), stored.Channel.Shape.Size);

        var summed = loops.SelectMany(loop => loop.Sums).ToHashSet();
        var last = differentiate([.. products
            .Where(product => summed.Contains(product.Value.Channel.As(Kind.WeightGradient)))
            .Select(product => Weighted(Bound(product.Key.Value), product.Value))]);
        var reached = exponentials.FindAll(exponential => last.Sums.Contains(exponential.Backward.Arguments[^1]));
        return
        [
            last,
            .. reached.Select(exponential => Loop.Of(exponential.Backward)),
            differentiate([.. reached.SelectMany(exponential => exponential.Entries)
                .Select(entry => Weighted(entry.Value, entry.Target))]),
        ];
    }

    // The row of a channel that holds one number of a matrix, whatever the step.
    private static Access Row(Channel channel, int row) => new(channel, row, Rate: 0);

    // reaches[i][j]: whether state j moves state i, directly or through others.
    private static bool[][] Reaches(IReadOnlyList<Node> matrix, int n)
    {
        bool[][] reaches = [.. matrix.Select(entry => !entry.Is(0)).Chunk(n)];
        for (var via = 0; via < n; via++)
        {
            foreach (var row in reaches.Where(row => row[via]))
            {
                for (var j = 0; j < n; j++)
                {
                    row[j] |= reaches[via][j];
                }
            }
        }

        return reaches;
    }

    private Node Bound(Node value) => Graph.Rewrite(
        [value], leaf => leaf.Symbol is ParameterSymbol parameter ? channels.Parameter(parameter.Name) : null)[0];

    private LinearStep Build(IReadOnlyList<State> states)
    {
        var propagator = new Propagator(states.Count);
        var linear = LinearPart.Of(channels.System, states, channels.Setup.StepsTrainedTermsExplicitly);

        // A group's own propagator replaces what this gives for it, where its varying entries count as zero.
        var numbers = new double[propagator.Length];
        propagator.Compute([.. linear.Matrix.Select(entry => entry.Value)], channels.Grid.Step, numbers);
        var step = new LinearStep(linear, Array.ConvertAll(numbers, Graph.Constant));
        foreach (var group in linear.VaryingGroups())
        {
            Vary(step, group);
        }

        return step;
    }

    // The propagator is found for a step of 1, so that its channels hold numbers near 1 in any unit of time.
    private void Vary(LinearStep step, int[] group)
    {
        var (m, n, dt) = (group.Length, step.Linear.Terms.Count, channels.Grid.Step);
        List<Node> matrix = [.. group.SelectMany(i => group.Select(j => step.Linear.Matrix[(i * n) + j]))];
        var (shape, layout) = (matrix.MaxBy(entry => entry.Shape.Size)!.Shape, new Propagator(m));
        var a = new Channel(Kind.Weight, $"linear part {exponentials.Count}", shape, 0, m * m);
        var result = new Channel(Kind.Weight, $"propagator {exponentials.Count}", shape, 0, layout.Length);
        exponentials.Add(new Exponential(
            [.. matrix.Select((entry, row) => new Store(Row(a, row), Bound(dt * entry)))],
            new Routine([a], result, () => Computing(new Propagator(m))),
            new Routine(
                [a, result.As(Kind.WeightGradient)],
                a.As(Kind.WeightGradient),
                () => PullingBack(new Propagator(m)))));

        Node Read(Part part, int index) => Graph.Leaf(Row(result, layout.Start(part) + index), shape);

        var reaches = Reaches(matrix, m);
        for (var i = 0; i < m; i++)
        {
            step[Part.NoiseGain, 0, group[i]] = Read(Part.NoiseGain, i);
            foreach (var j in Enumerable.Range(0, m).Where(j => reaches[i][j]))
            {
                step[Part.HalfChange, group[i], group[j]] = Read(Part.HalfChange, (i * m) + j);
                step[Part.HalfForcing, group[i], group[j]] = dt * Read(Part.HalfForcing, (i * m) + j);
                step[Part.Change, group[i], group[j]] = Read(Part.Change, (i * m) + j);
                step[Part.Forcing, group[i], group[j]] = dt * Read(Part.Forcing, (i * m) + j);
            }
        }

        static ElementFunction Computing(Propagator propagator) => (a, result) => propagator.Compute(a, 1, result);

        static ElementFunction PullingBack(Propagator propagator) =>
            (both, forA) => propagator.PullBack(both[..forA.Length], 1, both[forA.Length..], forA);
    }

    private sealed record Exponential(IReadOnlyList<Store> Entries, Routine Forward, Routine Backward);
}

/// <summary>A linear part with the entries of its <see cref="Propagator"/>, as expressions.</summary>
internal sealed class LinearStep(LinearPart linear, Node[] entries)
{
    public LinearPart Linear => linear;

    /// <summary>How state j acts on state i. The gains of the noises are a single row.</summary>
    public Node this[Part part, int i, int j]
    {
        get => entries[Index(part, i, j)];
        set => entries[Index(part, i, j)] = value;
    }

    private int Index(Part part, int i, int j) => ((((int)part * linear.Terms.Count) + i) * linear.Terms.Count) + j;
}
