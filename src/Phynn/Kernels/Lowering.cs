using Phynn.Equations;

namespace Phynn.Kernels;

/// <summary>
/// Rewrites functions as arithmetic, which every vector width has. Each result is within a few float32
/// roundings of the true one, and NaN stays NaN.
/// </summary>
internal static class Lowering
{
    private const double HalfPi = Math.PI / 2;
    private const double SmallestNormal = 1.2e-38;
    private const int LargestWholePower = 64;

    // A quarter turn, and what rounding may add to a reduced angle.
    private const double Edge = 1.0005 * HalfPi;

    // π in parts whose products with a count of half turns are exact: by having few bits, or in a multiply-add.
    private static readonly double[] PiParts = VectorCalls.Fuses
        ? [(float)Math.PI, Math.PI - (float)Math.PI]
        : [3.140625, 0.0009675025939941406, Math.PI - 3.140625 - 0.0009675025939941406];

    // The leading bits of ln 2, for the same reason.
    private const double LogTwoHigh = 0.693359375;

    // Of x, x³, x⁵, … and of 1, x², x⁴, …: minimax fits up to the edge, within 5e-9 and 6e-8.
    private static readonly double[] Sine = [1, -0.1666665706, 0.008333016354, -0.0001980654701, 2.599903055e-06];
    private static readonly double[] Cosine = [1, -0.4999993202, 0.04166398153, -0.001385586249, 2.319282593e-05];

    // Taylor series, each used where its next term is under 2e-8 of the result.
    private static readonly double[] Exponential = [1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040];
    private static readonly double[] HyperbolicSine = [1, 1.0 / 6, 1.0 / 120, 1.0 / 5040];
    private static readonly double[] HyperbolicTangent =
        [1, -1.0 / 3, 2.0 / 15, -17.0 / 315, 62.0 / 2835, -1382.0 / 155925];
    private static readonly double[] AreaTangent = [.. Enumerable.Range(0, 7).Select(n => 1.0 / ((2 * n) + 1))];
    private static readonly double[] ArcTangent =
        [.. Enumerable.Range(0, 9).Select(n => Math.Pow(-1, n) / ((2 * n) + 1))];

    public static Node[] Lower(IReadOnlyList<Node> roots)
    {
        // Squared cosines go first, while their cosines can still be told.
        var graph = roots[0].Graph;
        return graph.Rewrite(graph.Rewrite(roots, HalveSquaredCosine), Lower);
    }

    // cos² x = (1 + cos 2x)/2, which shares its reduced angle with the derivative, −sin 2x.
    private static Node? HalveSquaredCosine(Node y) =>
        y.Op == Op.Power && y[0].Op == Op.Cos && y[1].Is(2) ? (0.5 * (2 * y[0][0]).Apply(Op.Cos)) + 0.5 : null;

    private static Node? Lower(Node y) => y.Op switch
    {
        Op.Sin => Sin(y[0]),
        Op.Cos => Cos(y[0]),
        Op.Tan => Sin(y[0]) / Cos(y[0]),
        Op.Atan => Atan(y[0]),
        Op.Atan2 => Atan2(y[0], y[1]),
        Op.Exp => Exp(y[0]),
        Op.Log => Log(y[0]),
        Op.Expm1 => ExpMinusOne(y[0]),
        Op.Bernoulli => y[0].IfWithin(1e-4, (-0.5 * y[0]) + 1, y[0] / ExpMinusOne(y[0])),
        Op.Sinc => y[0].IfWithin(1e-4, y.Graph.One, Sin(y[0]) / y[0]),
        Op.Sinh => y[0].IfWithin(0.5, y[0].Odd(HyperbolicSine), HalfExp(y[0]) - HalfExp(-y[0])),
        Op.Cosh => HalfExp(y[0]) + HalfExp(-y[0]),
        Op.Tanh => y[0].IfWithin(0.35, y[0].Odd(HyperbolicTangent), 1 - (2 / (Exp(2 * y[0]) + 1))),
        Op.Sigmoid => 1 / (1 + Exp(-y[0])),
        Op.Softplus => Softplus(y[0]),
        Op.Power => Power(y[0], y[1]),
        _ => null,
    };

    private static Node Sin(Node x)
    {
        var (n, angle, square) = Reduce(x);
        return Clamp(angle, Edge).Apply(Op.Alternate, n) * square.Polynomial(Sine);
    }

    private static Node Cos(Node x)
    {
        var (n, _, square) = Reduce(x);
        return square.Polynomial(Cosine).Apply(Op.Alternate, n);
    }

    // x = nπ + r, with r and r². Past 1e7 an angle has no digits left within its turn, and the edge keeps its sine and
    // cosine within ±1 all the same.
    private static (Node N, Node Angle, Node Square) Reduce(Node x)
    {
        var n = (1 / Math.PI * x).Apply(Op.Round);

        // Of two products in a sum, the last is the one that is fused.
        var angle = PiParts.Aggregate(x, (rest, part) => rest + (-part * n));
        return (n, angle, x.Graph.Constant(Edge * Edge).Apply(Op.Min, angle * angle));
    }

    // eˣ = 2ⁿ·eʳ with |r| ≤ ½ ln 2. It is exactly 1 at 0, zero below −87.7, and infinite above 88.4.
    private static Node Exp(Node x)
    {
        var (n, fraction) = SplitExp(x);
        return n.Apply(Op.PowerOfTwo) * (fraction + 1);
    }

    private static Node ExpMinusOne(Node x)
    {
        var (n, fraction) = SplitExp(x);
        return n.IfWithin(0.5, fraction, Exp(x) - 1);
    }

    // n and eʳ − 1.
    private static (Node N, Node Fraction) SplitExp(Node x)
    {
        var bounded = x.Graph.Constant(-88).Apply(Op.Max, x.Graph.Constant(89).Apply(Op.Min, x));
        var n = (1 / Math.Log(2) * bounded).Apply(Op.Round);
        var r = ((LogTwoHigh - Math.Log(2)) * n) + ((-LogTwoHigh * n) + bounded);
        return (n, (r * r * r.Polynomial(Exponential)) + r);
    }

    // x = 2ⁿ·m with √½ ≤ m < √2, and log m = 2 artanh((m − 1)/(m + 1)). A first factor keeps both x and 2⁻ⁿ normal.
    private static Node Log(Node x)
    {
        var graph = x.Graph;
        var shift = x.Apply(Op.IfLess, graph.One, graph.Constant(24), graph.Constant(-24));
        var normal = x.Apply(Op.Abs) * shift.Apply(Op.PowerOfTwo);
        var n = normal.Apply(Op.Exponent);
        var m = normal * (-n).Apply(Op.PowerOfTwo);
        var log = (2 * ((m - 1) / (m + 1)).Odd(AreaTangent[..5])) + (Math.Log(2) * (n - shift));

        var edge = x.Apply(Op.IfLess, graph.Zero, graph.Constant(double.NaN), graph.Constant(double.NegativeInfinity));
        var ofFinite = graph.Zero.Apply(Op.IfLess, x, log, edge);
        return x.Apply(Op.IfLess, graph.Constant(double.PositiveInfinity), ofFinite, x);
    }

    private static Node Atan(Node x)
    {
        var (size, graph) = (x.Apply(Op.Abs), x.Graph);
        var (low, high) = (Math.Sqrt(2) - 1, Math.Sqrt(2) + 1);
        var reduced = x.IfWithin(low, size, x.IfWithin(high, (size - 1) / (size + 1), -1 / size));
        var beyond = x.IfWithin(high, graph.Constant(HalfPi / 2), graph.Constant(HalfPi));
        var angle = x.IfWithin(low, graph.Zero, beyond) + reduced.Odd(ArcTangent);
        return x.Apply(Op.IfLess, graph.Zero, -angle, angle);
    }

    private static Node Atan2(Node y, Node x)
    {
        var (rise, run, zero) = (y.Apply(Op.Abs), x.Apply(Op.Abs), x.Graph.Zero);
        var acute = Atan((rise + run).Apply(Op.IfLess, x.Graph.Constant(SmallestNormal), zero, rise / run));
        var angle = x.Apply(Op.IfLess, zero, Math.PI - acute, acute);
        return y.Apply(Op.IfLess, zero, -angle, angle);
    }

    // log(1 + u) = 2 artanh(u/(2 + u)) keeps its digits for a small u.
    private static Node Softplus(Node x)
    {
        var small = Exp(-x.Apply(Op.Abs));
        return x.Graph.Zero.Apply(Op.Max, x) + (2 * (small / (2 + small)).Odd(AreaTangent));
    }

    private static Node Power(Node x, Node exponent)
    {
        var one = x.Graph.One;
        if (!exponent.IsConstant)
        {
            return exponent.IfWithin(1e-30, one, Exp(exponent * Log(x)));
        }

        var size = Math.Abs(exponent.Value);
        if (size > LargestWholePower || !double.IsInteger(2 * size))
        {
            var magnitude = Exp(exponent * Log(double.IsInteger(size) ? x.Apply(Op.Abs) : x));
            return double.IsOddInteger(size) ? x.Apply(Op.IfLess, x.Graph.Zero, -magnitude, magnitude) : magnitude;
        }

        var product = double.IsInteger(size) ? one : x.Apply(Op.Sqrt);
        for (var (bits, square) = ((int)size, x); bits > 0; bits /= 2, square *= square)
        {
            product = bits % 2 == 1 ? product * square : product;
        }

        return exponent.Value < 0 ? 1 / product : product;
    }

    private static Node HalfExp(Node x) => 0.5 * Exp(x);

    private static Node Clamp(Node x, double limit) =>
        x.Graph.Constant(-limit).Apply(Op.Max, x.Graph.Constant(limit).Apply(Op.Min, x));
}
