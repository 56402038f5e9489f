using System.Runtime.CompilerServices;
using Phynn.Numerics;

namespace Phynn.Equations;

/// <summary>
/// What each element-wise operation means, in float64. Constants are folded with it, and kernels checked against it.
/// </summary>
internal static class ScalarMath
{
    /// <summary>Arguments beyond the operation's own are ignored.</summary>
    [MethodImpl(Simd.Hot)]
    public static double Apply(Op op, double a, double b, double c, double d) => op switch
    {
        Op.Add => a + b,
        Op.Subtract => a - b,
        Op.Multiply => a * b,
        Op.Divide => a / b,
        Op.Negate => -a,
        Op.Power => Math.Pow(a, b),
        Op.Sin => Math.Sin(a),
        Op.Cos => Math.Cos(a),
        Op.Tan => Math.Tan(a),
        Op.Atan => Math.Atan(a),

        // Adding zero turns −0 into 0, which keeps the negative axis at π.
        Op.Atan2 => Math.Atan2(a + 0.0, b + 0.0),
        Op.Exp => Math.Exp(a),
        Op.Expm1 => ExpMinusOne(a),
        Op.Bernoulli => a == 0 ? 1 : a / ExpMinusOne(a),
        Op.Sinc => a == 0 ? 1 : Math.Sin(a) / a,
        Op.PowerOfTwo => Math.Pow(2, a),
        Op.Exponent => Math.Round(Math.Log2(a)),
        Op.Alternate => double.IsOddInteger(b) ? -a : a,
        Op.Log => Math.Log(a),
        Op.Sqrt => Math.Sqrt(a),
        Op.Sinh => Math.Sinh(a),
        Op.Cosh => Math.Cosh(a),
        Op.Tanh => Math.Tanh(a),
        Op.Softplus => Math.Max(a, 0) + LogOfOnePlus(Math.Exp(-Math.Abs(a))),
        Op.Sigmoid => 1 / (1 + Math.Exp(-a)),
        Op.Abs => Math.Abs(a),
        Op.Min => Math.Min(a, b),
        Op.Max => Math.Max(a, b),
        Op.Round => Math.Round(a),
        Op.Floor => Math.Floor(a),
        Op.IfLess => a < b ? c : d,
        _ => throw new ArgumentOutOfRangeException(nameof(op), op, "Not an element-wise operation."),
    };

    // double.ExpM1 merely subtracts.
    private static double ExpMinusOne(double x) =>
        Math.Abs(x) < 0.5 ? 2 * Math.Exp(x / 2) * Math.Sinh(x / 2) : Math.Exp(x) - 1;

    private static double LogOfOnePlus(double x) => x < 1e-5 ? x * (1 - (x / 2) + (x * x / 3)) : Math.Log(1 + x);
}
