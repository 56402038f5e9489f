using Phynn.Equations;
using Phynn.Kernels;

namespace Phynn.Analysis.Branches;

/// <summary>
/// Systems that differ only in their constants, as one whose lanes each read their own. Each is bound from its own
/// text, so whatever is defined from the varied value follows it. What lanes cannot hold, such as another delay or
/// another matrix, makes two systems unlike.
/// </summary>
internal sealed class LaneSystem
{
    private readonly List<Node>[] graphs;

    // Each channel, with the place in every graph of the constant that it holds.
    private readonly List<(Channel Channel, int Place)> constants = [];

    /// <param name="alike">Systems of which <see cref="AreAlike"/> holds.</param>
    public LaneSystem(IReadOnlyList<DynamicalSystem> alike)
    {
        graphs = [.. alike.Select(Nodes)];
        var (first, graph, made) = (alike[0], new Graph(), new Dictionary<Node, Node>());
        foreach (var (place, node) in graphs[0].Index())
        {
            made[node] = node.Op switch
            {
                Op.Constant when Array.TrueForAll(graphs, other => other[place].Is(node.Value)) =>
                    graph.Constant(node.Value),
                Op.Constant => graph.Leaf(new Access(Add(place)), Shape.Scalar),
                Op.Leaf => graph.Leaf(node.Symbol!, node.Shape),
                _ => graph.Apply(node.Op, [.. node.Arguments.Select(argument => made[argument])]),
            };
        }

        System = first with
        {
            States = [.. first.States.Select(state => state with { Change = made[state.Change] })],
            Outputs = [.. first.Outputs.Select(output => output with { Value = made[output.Value] })],
        };
    }

    public DynamicalSystem System { get; }

    public static bool AreAlike(DynamicalSystem a, DynamicalSystem b)
    {
        var (own, other) = (Nodes(a), Nodes(b));
        if (own.Count != other.Count || a.Parameters.Count != b.Parameters.Count
            || !a.States.Select(state => state.Shape).SequenceEqual(b.States.Select(state => state.Shape))
            || !a.Parameters.Zip(b.Parameters).All(pair => pair.First.Start.SequenceEqual(pair.Second.Start)))
        {
            return false;
        }

        var twin = own.Zip(other).ToDictionary();
        return Roots(a).Select(root => twin[root]).SequenceEqual(Roots(b)) && own.TrueForAll(node =>
            (node.Op, node.Shape, node.Symbol) == (twin[node].Op, twin[node].Shape, twin[node].Symbol)
            && node.Arguments.Select(argument => twin[argument]).SequenceEqual(twin[node].Arguments)
            && Structural(node).SequenceEqual(Structural(twin[node])));
    }

    /// <summary>Gives a lane the constants of one of the systems.</summary>
    public void Load(Workspace workspace, int lane, int system)
    {
        foreach (var (channel, place) in constants)
        {
            workspace.Write(channel, lane, 0, [(float)graphs[system][place].Value]);
        }
    }

    private static IEnumerable<Node> Roots(DynamicalSystem system) =>
        system.States.Select(state => state.Change).Concat(system.Outputs.Select(output => output.Value));

    private static List<Node> Nodes(DynamicalSystem system) => Node.InOrder(Roots(system));

    // The constants that choose what is compiled: a whole power, which alone may have a negative base, and a shift.
    private static IEnumerable<double> Structural(Node node) => node.Op switch
    {
        Op.Power when node[1].IsConstant && double.IsInteger(node[1].Value) => [node[1].Value],
        Op.Roll or Op.Shift => [node[1].Value, node[2].Value],
        _ => [],
    };

    private Channel Add(int place)
    {
        constants.Add((new Channel(Kind.Drive, $"constant {place}", Shape.Scalar), place));
        return constants[^1].Channel;
    }
}
