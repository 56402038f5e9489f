namespace Phynn.Equations;

/// <summary>
/// What each element-wise operation means, in float64. Constants are folded with it, and kernels checked against it.
/// </summary>
internal static class ScalarMath
{
    public static double Apply(Op op, ReadOnlySpan<double> x) => op switch
    {
        Op.Add => x[0] + x[1],
        Op.Subtract => x[0] - x[1],
        Op.Multiply => x[0] * x[1],
        Op.Divide => x[0] / x[1],
        Op.Negate => -x[0],
        Op.Power => Math.Pow(x[0], x[1]),
        Op.Sin => Math.Sin(x[0]),
        Op.Cos => Math.Cos(x[0]),
        Op.Tan => Math.Tan(x[0]),
        Op.Atan => Math.Atan(x[0]),

        // Adding zero turns −0 into 0, which keeps the negative axis at π.
        Op.Atan2 => Math.Atan2(x[0] + 0.0, x[1] + 0.0),
        Op.Exp => Math.Exp(x[0]),
        Op.Log => Math.Log(x[0]),
        Op.Sqrt => Math.Sqrt(x[0]),
        Op.Sinh => Math.Sinh(x[0]),
        Op.Cosh => Math.Cosh(x[0]),
        Op.Tanh => Math.Tanh(x[0]),
        Op.Softplus => Math.Max(x[0], 0) + LogOfOnePlus(Math.Exp(-Math.Abs(x[0]))),
        Op.Sigmoid => 1 / (1 + Math.Exp(-x[0])),
        Op.Abs => Math.Abs(x[0]),
        Op.Min => Math.Min(x[0], x[1]),
        Op.Max => Math.Max(x[0], x[1]),
        Op.Round => Math.Round(x[0]),
        Op.Floor => Math.Floor(x[0]),
        Op.IfLess => x[0] < x[1] ? x[2] : x[3],
        _ => throw new ArgumentOutOfRangeException(nameof(op), op, "Not an element-wise operation."),
    };

    private static double LogOfOnePlus(double x) => x < 1e-5 ? x * (1 - (x / 2) + (x * x / 3)) : Math.Log(1 + x);
}
