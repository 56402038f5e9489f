using Phynn.Equations;

namespace Phynn.Simulation;

/// <summary>
/// Splits dr/dt = A·r + Σ c·term, where A is constant and couples states of one shape, element by element.
/// </summary>
internal sealed class LinearPart
{
    public LinearPart(IReadOnlyList<State> states)
    {
        Matrix = new double[states.Count, states.Count];
        var names = states.Select(state => state.Name).ToList();
        var rest = new List<List<(double, Node)>>();
        for (var i = 0; i < states.Count; i++)
        {
            rest.Add([]);
            foreach (var (coefficient, term) in Summands(states[i].Change))
            {
                var j = term.Symbol is StateSymbol { Delay: 0 } state ? names.IndexOf(state.Name) : -1;
                if (j >= 0 && states[j].Shape == states[i].Shape)
                {
                    Matrix[i, j] = coefficient;
                }
                else
                {
                    rest[i].Add((coefficient, term));
                }
            }
        }

        Terms = rest;
    }

    public double[,] Matrix { get; }

    /// <summary>The rest of each state's equation.</summary>
    public IReadOnlyList<IReadOnlyList<(double Coefficient, Node Term)>> Terms { get; }

    /// <summary>The rate at which the quickest state relaxes by itself, or zero if none does.</summary>
    public double FastestDecay => Enumerable.Range(0, Terms.Count).Select(i => -Matrix[i, i]).Append(0).Max();

    // Multiplies constants through sums. Each node is visited once, however often it is shared.
    private static List<(double Coefficient, Node Term)> Summands(Node sum)
    {
        var order = Node.InOrder([sum], node => Parts(node).Length == 0);
        var coefficients = new Dictionary<Node, double> { [sum] = 1 };
        for (var i = order.Count - 1; i >= 0; i--)
        {
            foreach (var (factor, part) in Parts(order[i]))
            {
                coefficients[part] = coefficients.GetValueOrDefault(part) + (factor * coefficients[order[i]]);
            }
        }

        return [.. order.Where(node => Parts(node).Length == 0 && coefficients.GetValueOrDefault(node) != 0)
            .Select(node => (coefficients[node], node))];
    }

    private static (double Factor, Node Part)[] Parts(Node node) => node.Op switch
    {
        Op.Add => [(1, node[0]), (1, node[1])],
        Op.Subtract => [(1, node[0]), (-1, node[1])],
        Op.Negate => [(-1, node[0])],
        Op.Multiply when node[0].IsConstant => [(node[0].Value, node[1])],
        _ => [],
    };
}
