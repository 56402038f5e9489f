namespace Phynn.Equations;

/// <summary>Takes an expression apart into Σ coefficient·term.</summary>
internal static class Summands
{
    /// <summary>Multiplies coefficients through sums. Each term is listed once.</summary>
    /// <param name="sum">The expression.</param>
    /// <param name="isCoefficient">What counts as a coefficient, besides a constant. It is not taken apart.</param>
    public static List<(Node Coefficient, Node Term)> Of(Node sum, Func<Node, bool> isCoefficient) =>
        Distribute(sum, node => node.Op switch
        {
            _ when isCoefficient(node) => [],
            Op.Add => [(node.Graph.One, node[0]), (node.Graph.One, node[1])],
            Op.Subtract => [(node.Graph.One, node[0]), (-node.Graph.One, node[1])],
            Op.Negate => [(-node.Graph.One, node[0])],
            Op.Multiply when node[0].IsConstant || isCoefficient(node[0]) => [(node[0], node[1])],
            Op.Multiply when isCoefficient(node[1]) => [(node[1], node[0])],
            Op.Divide when isCoefficient(node[1]) => [(1 / node[1], node[0])],
            _ => [],
        });

    /// <summary>
    /// Hands weights down from a node to its parts, which are some of its arguments, until there are none. Each node is
    /// visited once, however often it is shared.
    /// </summary>
    public static List<(Node Weight, Node Part)> Distribute(Node whole, Func<Node, (Node Weight, Node Part)[]> parts)
    {
        var order = Node.InOrder([whole], node => parts(node).Length == 0);
        var weights = new Dictionary<Node, Node> { [whole] = whole.Graph.One };
        for (var i = order.Count - 1; i >= 0; i--)
        {
            foreach (var (weight, part) in weights.ContainsKey(order[i]) ? parts(order[i]) : [])
            {
                weights[part] = weights.GetValueOrDefault(part, whole.Graph.Zero) + (weight * weights[order[i]]);
            }
        }

        return [.. order.Where(node => parts(node).Length == 0 && weights.GetValueOrDefault(node)?.Is(0) == false)
            .Select(node => (weights[node], node))];
    }
}
