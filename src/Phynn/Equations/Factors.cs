namespace Phynn.Equations;

/// <summary>A product as Π factorᵖ, in which equal factors above and below the line cancel.</summary>
internal sealed class Factors(Graph graph)
{
    private readonly OrderedDictionary<Node, double> powers = [];

    /// <summary>A copy of the list, so the product may be changed while it is gone through.</summary>
    public List<(Node Factor, double Power)> All =>
        [.. powers.Where(entry => entry.Value != 0).Select(entry => (entry.Key, entry.Value))];

    public double this[Node factor] => powers.GetValueOrDefault(factor);

    /// <summary>Takes products, quotients, signs and whole powers apart.</summary>
    public static List<(Node Factor, double Power)> Of(Node product)
    {
        var one = product.Graph.One;
        var factors = Summands.Distribute(product, node => node.Op switch
        {
            Op.Multiply => [(one, node[0]), (one, node[1])],
            Op.Divide => [(one, node[0]), (-one, node[1])],
            Op.Power when node[1].IsConstant && double.IsInteger(node[1].Value) => [(node[1], node[0])],
            _ => [],
        });
        return [.. factors.SelectMany(factor => factor.Part.Op == Op.Negate
            ? Of(factor.Part[0]).Select(inner => (inner.Factor, inner.Power * factor.Weight.Value))
                .Append((-one, factor.Weight.Value))
            : [(factor.Part, factor.Weight.Value)])];
    }

    /// <summary>Multiplies by a power of one factor, as it stands.</summary>
    public void Raise(Node factor, double power) => powers[factor] = this[factor] + power;

    /// <summary>Multiplies by a whole power of a product, factor by factor.</summary>
    public void Include(Node product, double power) =>
        Of(product).ForEach(inner => Raise(inner.Factor, inner.Power * power));

    public Node Product() => All.OrderBy(entry => entry.Power < 0).Aggregate(graph.One, (product, entry) =>
    {
        var raised = entry.Factor.Apply(Op.Power, graph.Constant(Math.Abs(entry.Power)));
        return entry.Power < 0 ? product / raised : product * raised;
    });
}
