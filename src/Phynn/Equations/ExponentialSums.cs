namespace Phynn.Equations;

/// <summary>
/// Keeps quotients and logarithms of sums Σ c·eᶻ finite where eᶻ overflows. Such a sum is eᵐ·Σ c·eᶻ⁻ᵐ, with m the
/// largest z, and the eᵐ of all factors are joined before any is computed. b + c·eᶻ has cheaper forms of its own.
/// </summary>
internal sealed class ExponentialSums(Graph graph)
{
    private readonly Dictionary<Node, bool> growing = [];

    /// <summary>Whether an exponential reaches a node through arithmetic alone.</summary>
    public bool Grows(Node whole) => whole.Judge(growing, node => node.Op switch
    {
        Op.Exp or Op.Expm1 or Op.Cosh or Op.Sinh => true,
        Op.Add or Op.Subtract or Op.Multiply => growing[node[0]] || growing[node[1]],
        Op.Negate or Op.Divide => growing[node[0]],
        _ => false,
    });

    public Node Log(Node sum)
    {
        var terms = Terms(sum);
        if (Logistic(terms) is ( > 0 and var b, { } w))
        {
            return w.Apply(Op.Softplus) + Math.Log(b);
        }

        var (largest, rest) = Split(terms);
        return largest + rest.Apply(Op.Log);
    }

    /// <returns>Whether there was an exponential below the line.</returns>
    public bool Bound(Factors product)
    {
        var sums = product.All.FindAll(entry => Grows(entry.Factor));
        if (!sums.Exists(sum => sum.Power < 0))
        {
            return false;
        }

        var onlyBelow = sums.TrueForAll(sum => sum.Power < 0);
        var exponents = new Factors(graph);
        foreach (var (sum, power) in sums)
        {
            product.Raise(sum, -power);
            var terms = Terms(sum);
            if (onlyBelow && Logistic(terms) is (var b, { } w))
            {
                product.Raise(graph.Constant(b), power);
                product.Raise((-w).Apply(Op.Sigmoid), -power);
            }
            else
            {
                var (largest, rest) = Split(terms);
                product.Raise(rest, power);
                exponents.Raise(largest, power);
            }
        }

        product.Raise(graph.Sum(exponents.All.Select(entry => entry.Power * entry.Factor)).Apply(Op.Exp), 1);
        return true;
    }

    // b and w of b·(1 + eʷ), if the sum is that with a constant b.
    private static (double B, Node? W) Logistic(List<(Node C, Node Z)> terms) =>
        terms is [({ IsConstant: true } c, var z), ({ IsConstant: true } b, var none)]
        && none.Is(0) && b.Value * c.Value > 0
            ? (b.Value, z + Math.Log(c.Value / b.Value))
            : (0, null);

    // eˣ − 1 = tanh(x/2)·(eˣ + 1) and sinh x = tanh x·cosh x keep their digits near 0.
    private static (Node C, Node Z)[] Expand(Node c, Node term) => term.Op switch
    {
        Op.Exp => [(c, term[0])],
        Op.Expm1 when c * (0.5 * term[0]).Apply(Op.Tanh) is var both => [(both, term[0]), (both, c.Graph.Zero)],
        Op.Cosh => [(0.5 * c, term[0]), (0.5 * c, -term[0])],
        Op.Sinh => Expand(c * term[0].Apply(Op.Tanh), term[0].Apply(Op.Cosh)),
        _ => [(c * term, c.Graph.Zero)],
    };

    // Each exponent once, and 0 last.
    private List<(Node C, Node Z)> Terms(Node sum) =>
    [
        .. Summands.Of(sum, node => !Grows(node)).SelectMany(summand => Expand(summand.Coefficient, summand.Term))
            .GroupBy(term => term.Z, (z, alike) => (C: graph.Sum(alike.Select(term => term.C)), Z: z))
            .OrderBy(term => term.Z.Is(0)),
    ];

    private (Node Largest, Node Scaled) Split(List<(Node C, Node Z)> terms)
    {
        var largest = terms.Select(term => term.Z).DefaultIfEmpty(graph.Zero).Aggregate((a, b) => a.Apply(Op.Max, b));
        var scaled = terms.Select(term => term.Z == largest ? term.C : term.C * (term.Z - largest).Apply(Op.Exp));
        return (largest, graph.Sum(scaled));
    }
}
