using Phynn.Equations;
using Phynn.Kernels;

namespace Phynn.Simulation;

/// <summary>Says what went wrong with a term, in the words that its user typed.</summary>
internal static class TermFaults
{
    // A value this near to zero, as a share of its largest, is lost in the rounding of float32.
    private const double Rounding = 1e-5;

    /// <summary>Null unless a term left its domain.</summary>
    /// <param name="fault">What the interpreter found.</param>
    /// <param name="when">Such as " at t = 3".</param>
    /// <param name="isScaled">Whether the values are not in the user's units, and so must not be quoted.</param>
    public static string? OutOfDomain(Fault fault, string when, bool isScaled = false)
    {
        var (node, x) = (fault.Node, fault.Arguments);
        var term = Name(fault.Path);
        return node.Op switch
        {
            Op.Divide when x[1] == 0 && x[0] == 0 =>
                $"The term {term} is 0/0{when}. Cancel the common zero, or add a small number to the divisor.",
            Op.Divide or Op.Power when x[node.Op == Op.Divide ? 1 : 0] == 0 =>
                $"The term {term} divides by zero{when}. Start its states and controls away from zero, "
                + "give them bounds, or add a small number to the divisor.",

            // A part of a function that is written in terms of others, as asin is.
            _ when node.Spot is null && HasEdge(node) && x[0] <= 0 =>
                $"The term {term} is outside its domain{when}. "
                + "Keep its argument inside with clip(…), or give the controls and the input bounds.",
            Op.Log when x[0] == 0 => $"The argument of {term} is zero{when}. {KeepInside(node)}",
            Op.Power or Op.Sqrt or Op.Log when x[0] < 0 && HasEdge(node) =>
                $"The {Operand(node)} of {term} is negative{when}{(isScaled ? "" : $": {Units.Format(x[0])}")}. "
                + KeepInside(node),
            Op.Constant when !double.IsFinite(node.Value) =>
                $"The term {term} is {(double.IsNaN(node.Value) ? "not a number" : "infinite")}{when}, where it reads "
                + "only fixed values. Give its controls idle values at which it is defined.",
            _ => null,
        };
    }

    /// <summary>The first term that was too large for float32, if any.</summary>
    public static string? Overflow(Watch watch, bool isScaled = false)
    {
        double Size(Node node) => Math.Max(-watch.RangeOf(node).Least, watch.RangeOf(node).Largest);
        string Reaches(Node node) => $"reaches {Units.Format(Size(node))}{(isScaled ? " times its usual size" : "")}";

        return watch.Nodes.FirstOrDefault(node => node.Spot is not null && Size(node) > float.MaxValue) is { } term
            ? $"The term {Name([term])} {Reaches(term)}, but single precision ends at 3.4e38. "
                + "Write it with smaller factors, or give its states larger units."
            : null;
    }

    /// <summary>The first root, real power or logarithm whose operand came within rounding of zero, if any.</summary>
    public static string? AtEdge(Watch watch, bool isScaled)
    {
        foreach (var node in watch.Nodes.Where(node => node.Spot is not null && HasEdge(node)))
        {
            if (watch.RangeOf(node[0]) is var (least, largest) && least <= Rounding * largest)
            {
                var value = isScaled ? "about 0" : Units.Format(least);
                return $"The {Operand(node)} of {Name([node])} falls to {value}, "
                    + $"and in single precision it must stay clear of zero. {KeepInside(node)}";
            }
        }

        return null;
    }

    /// <summary>The first of these nodes that a user typed.</summary>
    public static string Name(IReadOnlyList<Node> nodes) =>
        nodes.FirstOrDefault(node => node.Spot is not null)?.Spot is { } spot ? Excerpt.Of(spot) : "of a coefficient";

    private static bool HasEdge(Node node) => node.Op is Op.Sqrt or Op.Log
        || (node.Op == Op.Power && !(node[1].IsConstant && double.IsInteger(node[1].Value)));

    private static string Operand(Node node) => node.Op == Op.Power ? "base" : "argument";

    private static string KeepInside(Node node) =>
        $"Keep it positive: put it in abs(…) or max(…, {(node.Op == Op.Log ? "1e-30" : "0")}), "
        + "or give the controls and the input bounds.";
}
