namespace Phynn.Equations;

/// <summary>
/// Solves the differential equations for their highest derivatives, by Gaussian elimination on expressions. So one
/// equation may hold the derivative that another gives, or two may each hold the other's.
/// </summary>
internal sealed class RateSolver(Algebra algebra)
{
    // No solution holds a rate that has itself been solved for.
    private readonly Dictionary<Node, Node> solutions = [];
    private readonly List<Node> unfinished = [];

    /// <summary>The expression with each rate that is known written out.</summary>
    public Node Substitute(Node node, Spot spot) => solutions.Count > 0 && HoldsRate(node)
        ? algebra.Rewrite(node, spot, solutions.GetValueOrDefault)
        : node;

    /// <summary>Solves left = right for the rate. A complex one makes two real equations in two unknowns.</summary>
    public void Solve(Statement equation, Term rate, Term left, Term right)
    {
        var (unknowns, name) = (rate.Parts, equation.Highest);
        var (lefts, rights) = (ComplexNode.Of(left), ComplexNode.Of(right));
        var p = Row(equation, unknowns, lefts.Re, rights.Re);
        var q = rate.IsComplex ? Row(equation, unknowns, lefts.Im, rights.Im) : null;
        Node Over(Node above, Node below) => !algebra.Fold(below, equation.Spot).Is(0)
            ? above / below
            : throw equation.Spot.Error(
                $"this does not determine {name}, whose factor comes to zero.{algebra.ValuesIn(below)} "
                + "Change that value, or write what follows at once from the states as a definition: name = ...");

        Node[] values = (p, q) switch
        {
            ([var a, var c], null) => [Over(c, a)],
            ([var a, var b, var c], [var d, var e, var f]) =>
                b.Is(0) && d.Is(0) ? [Over(c, a), Over(f, e)]
                : a.Is(0) && e.Is(0) ? [Over(f, d), Over(c, b)]
                : [Over((c * e) - (b * f), (a * e) - (b * d)), Over((a * f) - (c * d), (a * e) - (b * d))],
            _ => throw new ArgumentException("A rate has one part or two.", nameof(rate)),
        };
        for (var i = 0; i < unknowns.Length; i++)
        {
            solutions[unknowns[i]] = values[i];
        }

        foreach (var earlier in unfinished)
        {
            solutions[earlier] = Substitute(solutions[earlier], equation.Spot);
        }

        unfinished.AddRange(unknowns);
        unfinished.RemoveAll(unknown => !HoldsRate(solutions[unknown]));
    }

    /// <summary>Refuses noise that a derivative has carried to where the operators would not have let it go.</summary>
    public static void RequireLinearNoise(Node change, Spot spot)
    {
        var noisy = new HashSet<Node>();
        foreach (var node in Node.InOrder([change]))
        {
            var count = node.Arguments.Count(noisy.Contains);
            var isLinear = node.Op switch
            {
                Op.Multiply => count < 2,
                Op.Divide => !noisy.Contains(node[1]),
                Op.Add or Op.Subtract or Op.Negate or Op.Sum or Op.Product or Op.TransposedProduct => true,
                _ => count == 0 || node.Op is Op.Roll or Op.Shift,
            };
            if (!isLinear)
            {
                throw spot.Error(
                    "white noise does not enter this linearly, once the derivatives are written out. "
                    + "Filter it through a state first.");
            }

            if (count > 0 || node.Symbol is NoiseSymbol)
            {
                noisy.Add(node);
            }
        }
    }

    private static bool HoldsRate(Node node) => node.Contains(symbol => symbol is RateSymbol);

    // Writes an expression as factor·unknown + rest, element by element. Null if it is not of that form.
    private static Line? Split(Node expression, Node unknown)
    {
        var zero = unknown.Graph.Zero;
        var lines = new Dictionary<Node, Line> { [unknown] = new(unknown.Graph.One, zero) };
        Line Of(Node node) => lines.GetValueOrDefault(node) ?? new Line(zero, node);

        foreach (var node in Node.InOrder([expression]))
        {
            if (!node.Arguments.Any(lines.ContainsKey))
            {
                continue;
            }

            var (a, b) = (Of(node[0]), Of(node.Arguments[^1]));
            Line? line = node.Op switch
            {
                Op.Add => new(a.Factor + b.Factor, a.Rest + b.Rest),
                Op.Subtract => new(a.Factor - b.Factor, a.Rest - b.Rest),
                Op.Negate => new(-a.Factor, -a.Rest),
                Op.Multiply when a.Factor.Is(0) => new(a.Rest * b.Factor, a.Rest * b.Rest),
                Op.Multiply or Op.Divide when b.Factor.Is(0) =>
                    new(a.Factor.Apply(node.Op, b.Rest), a.Rest.Apply(node.Op, b.Rest)),
                _ => null,
            };
            if (line is null)
            {
                return null;
            }

            lines[node] = line;
        }

        return Of(expression);
    }

    // The factor of each unknown, and then what their sum equals.
    private Node[] Row(Statement equation, Node[] unknowns, Node left, Node right)
    {
        (left, right) = (Substitute(left, equation.Spot), Substitute(right, equation.Spot));
        var row = new List<Node>();
        foreach (var unknown in unknowns)
        {
            if (Split(left, unknown) is not { } a || Split(right, unknown) is not { } b
                || Node.InOrder([a.Factor, b.Factor]).Exists(unknowns.Contains))
            {
                throw equation.Spot.Error(
                    $"this is not linear in {equation.Highest}, element by element"
                    + (solutions.Count > 0 ? ", once the other states' derivatives are written out" : "")
                    + $". Solve it for {equation.Highest} by hand; for a matrix M @ {equation.Highest}, multiply by "
                    + "its inverse.");
            }

            row.Add(a.Factor - b.Factor);
            (left, right) = (a.Rest, b.Rest);
        }

        return [.. row, right - left];
    }

    private sealed record Line(Node Factor, Node Rest);
}
