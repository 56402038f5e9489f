using Phynn.Equations;

namespace Phynn.Simulation.Probing;

/// <summary>
/// An expression as Offset + Factor·Unit. The two numbers stay in float64, so that only Unit, which is of order one, is
/// left to float32. A constant has the factor zero.
/// </summary>
/// <param name="Offset">The part that never changes.</param>
/// <param name="Factor">About the size of the rest, with either sign.</param>
/// <param name="Unit">The rest, over that.</param>
/// <param name="IsShifted">Whether it comes from a quantity whose scale has an offset.</param>
internal sealed record Affine(double Offset, double Factor, Node Unit, bool IsShifted = false)
{
    public bool IsConstant => Factor == 0;

    /// <summary>Whether it is a small change of a large value, whose digits must be kept apart from that.</summary>
    public bool IsNarrow => IsShifted && 16 * Math.Abs(Factor) < Math.Abs(Offset);

    public Affine Change => this with { Offset = 0 };

    /// <summary>With the offset inside the unit.</summary>
    public Affine Whole => Offset == 0 && !IsConstant ? new(0, Factor, Unit) : new(0, Size, Over(Size));

    private double Size => Scale.PowerNear(Math.Max(Math.Abs(Offset), Math.Abs(Factor)));

    public static Affine operator +(Affine a, Affine b)
    {
        if (a.IsConstant || b.IsConstant)
        {
            return a.IsConstant ? a.Offset + b : b.Offset + a;
        }

        // A power of two leaves the digits of both coefficients as they were.
        var size = Scale.PowerNear(Math.Max(Math.Abs(a.Factor), Math.Abs(b.Factor)));
        var unit = a.Change.Over(size) + b.Change.Over(size);
        return new Affine(a.Offset + b.Offset, size, unit, a.IsShifted || b.IsShifted);
    }

    public static Affine operator +(double a, Affine b) => b with { Offset = a + b.Offset };

    public static Affine operator -(Affine a, Affine b) => a + (-1 * b);

    public static Affine operator *(double a, Affine b) => b with { Offset = a * b.Offset, Factor = a * b.Factor };

    // (A + a)(B + b) = AB + Ab + a(B + b)
    public static Affine operator *(Affine a, Affine b) =>
        a.IsConstant ? a.Offset * b
        : b.IsConstant ? b.Offset * a
        : a.IsNarrow && b.IsNarrow ? (a.Offset * b) + (a.Change * b)
        : new Affine(0, a.Whole.Factor * b.Whole.Factor, a.Whole.Unit * b.Whole.Unit);

    // (A + a)/(B + b) = A/B + (a − bA/B)/(B + b)
    public static Affine operator /(Affine a, Affine b) =>
        b.IsConstant ? 1 / b.Offset * a
        : b.IsNarrow && (a.IsNarrow || a.IsConstant) && a.Offset / b.Offset is var ratio
            ? ratio + ((a.Change - (ratio * b.Change)) / b.Whole) with { IsShifted = true }
        : new Affine(0, a.Whole.Factor / b.Whole.Factor, a.Whole.Unit / b.Whole.Unit);

    /// <summary>The value over a size, as one expression.</summary>
    public Node Over(double size) => (Factor / size * Unit) + (Offset / size);
}
