using Phynn.Equations;
using Phynn.Kernels;

namespace Phynn.Simulation;

/// <summary>
/// Splits dr/dt = A·r + Σ c·term, where A couples states of one shape, element by element. A and c are constants,
/// unless a trained parameter belongs in A: then they are expressions of the parameters.
/// </summary>
internal sealed class LinearPart
{
    // A propagator that varies is dense, and each of its weights is a channel. Many more take minutes to compile.
    private const int MostWeights = 5000;

    // The steady expressions count as coefficients, besides a constant factor.
    private LinearPart(IReadOnlyList<State> states, HashSet<Node> steady)
    {
        IsTrained = steady.Count > 0;
        var zero = states.Count > 0 ? states[0].Change.Graph.Zero : null;
        Node[] matrix = [.. Enumerable.Repeat(zero!, states.Count * states.Count)];
        var names = states.Select(state => state.Name).ToList();
        var rest = new List<List<(Node, Node)>>();
        for (var i = 0; i < states.Count; i++)
        {
            rest.Add([]);
            foreach (var (coefficient, term) in Summands.Of(states[i].Change, steady.Contains))
            {
                var j = term.Symbol is StateSymbol { Delay: 0 } state ? names.IndexOf(state.Name) : -1;
                if (j >= 0 && states[j].Shape == states[i].Shape)
                {
                    matrix[(i * states.Count) + j] = coefficient;
                }
                else
                {
                    rest[i].Add((coefficient, term));
                }
            }

            // What joins A is taken from the other terms, so the sum stays as it was.
            foreach (var slope in states[i].Slopes.Where(slope => names.Contains(slope.State)))
            {
                var (graph, entry) = (zero!.Graph, (i * states.Count) + names.IndexOf(slope.State));
                var moved = matrix[entry].IsConstant ? slope.Whole - matrix[entry].Value : slope.Beyond;
                matrix[entry] += moved;
                rest[i].Add((graph.Constant(-moved), graph.Leaf(new StateSymbol(slope.State), states[i].Shape)));
            }
        }

        Matrix = matrix;
        Terms = rest;
    }

    /// <summary>A, row by row.</summary>
    public IReadOnlyList<Node> Matrix { get; }

    /// <summary>The rest of each state's equation.</summary>
    public IReadOnlyList<IReadOnlyList<(Node Coefficient, Node Term)>> Terms { get; }

    /// <summary>Whether A depends on a trained parameter.</summary>
    public bool IsTrained { get; }

    /// <summary>The rate at which each state grows by itself.</summary>
    public IEnumerable<Node> Diagonal => Enumerable.Range(0, Terms.Count).Select(i => Matrix[i * (Terms.Count + 1)]);

    private bool IsTooLarge =>
        VaryingGroups().Sum(group => group.Length * group.Sum(j => 1 + Terms[j].Count)) > MostWeights;

    /// <param name="system">Its differential equations.</param>
    /// <param name="states">Those of its states that move. Left out, all.</param>
    /// <param name="constantsOnly">Whether to leave trained coefficients among the other terms.</param>
    public static LinearPart Of(DynamicalSystem system, IReadOnlyList<State>? states = null, bool constantsOnly = false)
    {
        states ??= system.States;
        var exact = !constantsOnly && Trained(system, system.States) is { IsTooLarge: false };
        return (exact ? Trained(system, states) : null) ?? new LinearPart(states, []);
    }

    /// <summary>Whether trained coefficients couple too many states for their terms to be part of A.</summary>
    public static bool LeavesOutTrainedTerms(DynamicalSystem system) =>
        Trained(system, system.States) is { IsTooLarge: true };

    /// <summary>The rate at which the quickest state relaxes by itself at the start, or zero if none does.</summary>
    public static double FastestDecay(DynamicalSystem system) =>
        Of(system).Diagonal.SelectMany(rate => Evaluate(rate, system, parameter => parameter.Start))
            .Select(rate => -rate).Append(0).Max();

    /// <summary>The elements of a coefficient, for these values of the parameters.</summary>
    public static double[] Evaluate(
        Node coefficient, DynamicalSystem system, Func<Variable, IReadOnlyList<double>> values)
    {
        if (coefficient.IsConstant)
        {
            return [coefficient.Value];
        }

        Access Given(Variable parameter) =>
            new(new Channel(Kind.Constant, parameter.Name, parameter.Shape) { Numbers = values(parameter) });

        var bound = system.Graph.Rewrite([coefficient], leaf => leaf.Symbol is ParameterSymbol read
            ? system.Graph.Leaf(Given(system.Parameters.First(parameter => parameter.Name == read.Name)), leaf.Shape)
            : null);
        var (interpreter, result) = (new Interpreter(), new Channel(Kind.Scratch, "coefficient", coefficient.Shape));
        interpreter.Run([Loop.Once(0, [new Store(new Access(result), bound[0])])]);
        return interpreter[result];
    }

    /// <summary>The sets of states that A couples among themselves, and whose part of A is not constant.</summary>
    public List<int[]> VaryingGroups()
    {
        if (!IsTrained)
        {
            return [];
        }

        var n = Terms.Count;
        int[] group = [.. Enumerable.Range(0, n)];
        foreach (var entry in Enumerable.Range(0, n * n).Where(entry => !Matrix[entry].Is(0)))
        {
            group.AsSpan().Replace(group[entry / n], group[entry % n]);
        }

        return [.. Enumerable.Range(0, n).GroupBy(i => group[i], (_, members) => members.ToArray())
            .Where(members => members.Any(i => members.Any(j => !Matrix[(i * n) + j].IsConstant)))];
    }

    // Null if no trained parameter would be in A.
    private static LinearPart? Trained(DynamicalSystem system, IReadOnlyList<State> states)
    {
        var trained = system.Parameters.Where(parameter => parameter.Trained).Select(parameter => parameter.Name);
        if (system.IsMap || !trained.Any())
        {
            return null;
        }

        var linear = new LinearPart(states, Steady(states));
        return Node.InOrder(linear.Matrix).Exists(node => node.Symbol is { } read && trained.Contains(read.Name))
            ? linear
            : null;
    }

    // What is made of constants and parameters alone.
    private static HashSet<Node> Steady(IReadOnlyList<State> states)
    {
        var steady = new HashSet<Node>();
        foreach (var node in Node.InOrder(states.Select(state => state.Change)))
        {
            if (node.Symbol is null or ParameterSymbol && node.Arguments.All(steady.Contains))
            {
                steady.Add(node);
            }
        }

        return steady;
    }
}
