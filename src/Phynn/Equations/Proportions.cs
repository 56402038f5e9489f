namespace Phynn.Equations;

/// <summary>
/// Tells when sums are multiples of each other, such as 0.1·V + 4 and −(V + 40)/k, whatever their parameters are.
/// Coefficients are compared at arbitrary values of the parameters, where only an identity makes them agree.
/// </summary>
internal sealed class Proportions
{
    private const double Rounding = 1e-13;

    // NaN for what is not arithmetic on constants and parameters.
    private readonly Dictionary<Node, double> values = [];

    /// <summary>The coefficient of each term of a sum. That of the constant 1 is the sum's steady part.</summary>
    public OrderedDictionary<Node, Node> Terms(Node sum)
    {
        var terms = new OrderedDictionary<Node, Node>();
        foreach (var (coefficient, term) in Summands.Of(sum, IsSteady))
        {
            var (key, part) = IsSteady(term) ? (sum.Graph.One, coefficient * term) : (term, coefficient);
            terms[key] = terms.GetValueOrDefault(key, sum.Graph.Zero) + part;
        }

        return terms;
    }

    /// <summary>Whether two coefficients are the same.</summary>
    public bool Agree(Node a, Node b) => Math.Abs(ValueOf(a) - ValueOf(b)) <= Rounding * Math.Abs(ValueOf(a));

    /// <summary>a/b, if that depends on parameters alone.</summary>
    public Node? Ratio(Node a, Node b)
    {
        if (a == b)
        {
            return a.Graph.One;
        }

        var (above, below) = (Terms(a), Terms(b));
        if (above.Count != below.Count || !above.Keys.All(below.ContainsKey)
            || above.Keys.FirstOrDefault(term => !term.IsConstant) is not { } first)
        {
            return null;
        }

        var ratio = above[first] / below[first];
        return above.All(term => Agree(term.Value, ratio * below[term.Key])) ? ratio : null;
    }

    private bool IsSteady(Node node) => !double.IsNaN(ValueOf(node));

    private double ValueOf(Node whole) => whole.Judge(values, node => node.Op switch
    {
        Op.Constant => node.Value,
        Op.Leaf when node.Symbol is ParameterSymbol => 2 + Math.Sin(Math.Sqrt(values.Count + Math.E)),
        Op.Negate => -values[node[0]],
        Op.Add or Op.Subtract or Op.Multiply or Op.Divide =>
            ScalarMath.Apply(node.Op, values[node[0]], values[node[1]], 0, 0),
        _ => double.NaN,
    });
}
