namespace Phynn.Equations;

/// <summary>The element-wise functions of real values, in the operations of the graph.</summary>
internal static class RealFunctions
{
    // Of x, x³, x⁵, …: within 1e-11 of the result up to the limit.
    private const double SeriesLimit = 0.1;
    private static readonly double[] AsinhSeries = [1, -1.0 / 6, 3.0 / 40, -5.0 / 112, 35.0 / 1152];
    private static readonly double[] AtanhSeries = [1, 1.0 / 3, 1.0 / 5, 1.0 / 7, 1.0 / 9];

    public static Node Build(string name, Node[] arguments)
    {
        var (x, last) = (arguments[0], arguments[^1]);
        var (zero, one) = (x.Graph.Zero, x.Graph.One);
        return name switch
        {
            "sin" => x.Apply(Op.Sin),
            "cos" => x.Apply(Op.Cos),
            "tan" => x.Apply(Op.Tan),
            "sec" => 1 / x.Apply(Op.Cos),
            "csc" => 1 / x.Apply(Op.Sin),
            "cot" => x.Apply(Op.Cos) / x.Apply(Op.Sin),
            "asin" => x.Apply(Op.Atan2, OtherLeg(x)),
            "acos" => OtherLeg(x).Apply(Op.Atan2, x),
            "atan" => x.Apply(Op.Atan),
            "atan2" => x.Apply(Op.Atan2, last),
            "exp" => x.Apply(Op.Exp),
            "log" => x.Apply(Op.Log),
            "log2" => 1 / Math.Log(2) * x.Apply(Op.Log),
            "log10" => 1 / Math.Log(10) * x.Apply(Op.Log),
            "sqrt" => x.Apply(Op.Sqrt),
            "sinh" => x.Apply(Op.Sinh),
            "cosh" => x.Apply(Op.Cosh),
            "tanh" => x.Apply(Op.Tanh),
            "sech" => Sech(x),
            "csch" => Sech(x) / x.Apply(Op.Tanh),
            "coth" => 1 / x.Apply(Op.Tanh),
            "asinh" => NearZero(x, AsinhSeries, Asinh(x)),
            "acosh" => (x + ((x - 1) * (x + 1)).Apply(Op.Sqrt)).Apply(Op.Log),
            "atanh" => NearZero(x, AtanhSeries, 0.5 * ((1 + x) / (1 - x)).Apply(Op.Log)),
            "softplus" => x.Apply(Op.Softplus),
            "sigmoid" => x.Apply(Op.Sigmoid),
            "abs" => x.Apply(Op.Abs),
            "hypot" => ((x * x) + (last * last)).Apply(Op.Sqrt),
            "round" => x.Apply(Op.Round),
            "floor" => x.Apply(Op.Floor),
            "ceil" => -(-x).Apply(Op.Floor),
            "mod" => x - (last * (x / last).Apply(Op.Floor)),
            "min" => arguments.Aggregate((a, b) => a.Apply(Op.Min, b)),
            "max" => arguments.Aggregate((a, b) => a.Apply(Op.Max, b)),
            "relu" => zero.Apply(Op.Max, x),
            "sign" => x.Apply(Op.IfLess, zero, -one, zero.Apply(Op.IfLess, x, one, zero)),
            "step" => x.Apply(Op.IfLess, zero, zero, one),
            "clip" => x.Apply(Op.Max, arguments[1]).Apply(Op.Min, last),
            _ => throw new ArgumentOutOfRangeException(nameof(name), name, "Not an element-wise function."),
        };
    }

    // The logarithm of a number near 1 has lost a small x to rounding, so an odd series stands in for it there.
    private static Node NearZero(Node x, double[] series, Node beyond)
    {
        // Far out the series would overflow, and its slope would then be 0·∞.
        var small = x.IfWithin(SeriesLimit, x, x.Graph.Zero);
        return x.IfWithin(SeriesLimit, small.Odd(series), beyond);
    }

    // √(1 − x²), in the form that keeps its digits near ±1.
    private static Node OtherLeg(Node x) => ((1 - x) * (1 + x)).Apply(Op.Sqrt);

    // From e^−|x|, since cosh overflows and its slope would then be 0·∞.
    private static Node Sech(Node x)
    {
        var small = (-x.Apply(Op.Abs)).Apply(Op.Exp);
        return 2 * small / (1 + (small * small));
    }

    // From |x|, since x + √(x² + 1) cancels below zero.
    private static Node Asinh(Node x)
    {
        var size = (x.Apply(Op.Abs) + ((x * x) + 1).Apply(Op.Sqrt)).Apply(Op.Log);
        return x.Apply(Op.IfLess, x.Graph.Zero, -size, size);
    }
}
