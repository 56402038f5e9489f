namespace Phynn.Equations;

/// <summary>
/// Rewrites forms that papers print, but that floating point cannot evaluate everywhere, as equal ones that it can.
/// It is done once, before any derivative is taken, so values and slopes take their limits in both precisions.
/// </summary>
internal sealed class LimitForms
{
    private readonly Graph graph;
    private readonly Proportions proportions = new();
    private readonly ExponentialSums exponentials;
    private readonly Dictionary<Node, Node> made = [];
    private readonly Dictionary<Node, bool> quotients = [];

    private LimitForms(Graph graph) => (this.graph, exponentials) = (graph, new ExponentialSums(graph));

    public static Node[] Rewrite(Node[] roots)
    {
        var nodes = Node.InOrder(roots);
        if (!nodes.Exists(node => node.Op is Op.Exp or Op.Cosh or Op.Sinh || Divides(node)))
        {
            return roots;
        }

        var forms = new LimitForms(roots[0].Graph);
        var joined = forms.graph.Rewrite(roots, node => InPlaceOf(node, forms.JoinExpAndOne(node)));

        // A product is judged as it was written, since what cancels may lie outside an inner quotient.
        return [.. joined.Select(root => root.Judge(forms.made, forms.Make))];
    }

    private static bool Divides(Node node) => node.Op == Op.Divide || (node.Op == Op.Power && node[1].Value < 0);

    // An array that cancels would leave a number behind, so such a form is left as it is.
    private static Node? InPlaceOf(Node node, Node? form)
    {
        if (form?.Shape != node.Shape)
        {
            return null;
        }

        Node.InOrder([form], part => part.Spot is not null).ForEach(part => part.Locate(node.Spot));
        return form;
    }

    private Node Make(Node node)
    {
        var form = node.Op == Op.Log && exponentials.Grows(made[node[0]]) ? exponentials.Log(made[node[0]])
            : IsQuotient(node) ? Quotient(node)
            : null;
        var result = InPlaceOf(node, form)
            ?? (node.Arguments.Count == 0 ? node : graph.Apply(node.Op, [.. node.Arguments.Select(x => made[x])]));
        result.Locate(node.Spot);
        return result;
    }

    private bool IsQuotient(Node whole) => whole.Judge(quotients, node =>
        Divides(node) || (node.Op is Op.Multiply or Op.Negate && node.Arguments.Any(x => quotients[x])));

    // … + c·eᶻ − c
    private Node? JoinExpAndOne(Node sum)
    {
        if (sum.Op is not (Op.Add or Op.Subtract) || !exponentials.Grows(sum))
        {
            return null;
        }

        var terms = proportions.Terms(sum);
        if (!terms.Remove(graph.One, out var constant)
            || terms.Keys.FirstOrDefault(x => x.Op == Op.Exp && proportions.Agree(terms[x], -constant)) is not { } exp)
        {
            return null;
        }

        return graph.Sum(terms.Select(term => term.Value * (term.Key == exp ? exp[0].Apply(Op.Expm1) : term.Key)));
    }

    private Node? Quotient(Node node)
    {
        var product = new Factors(graph);
        foreach (var (written, power) in Factors.Of(node))
        {
            var isRoot = written.Op == Op.Sqrt || (written.Op == Op.Power && written[1].IsConstant);
            if (isRoot && exponentials.Grows(made[written[0]]))
            {
                product.Raise(made[written[0]], power * (written.Op == Op.Sqrt ? 0.5 : written[1].Value));
            }
            else if (made.TryGetValue(written, out var factor) || written.IsConstant)
            {
                product.Raise(factor ?? written, power);
            }
            else
            {
                // A real power of anything else is its own only factor.
                return null;
            }
        }

        var cancelled = new CommonZeros(proportions).Cancel(product);
        return exponentials.Bound(product) || cancelled ? product.Product() : null;
    }
}
