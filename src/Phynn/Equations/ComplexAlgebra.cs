namespace Phynn.Equations;

/// <summary>
/// The operators on complex terms. They are written out in those on real terms, which do all the checking. A constant
/// times a state stays a sum of such products, which is what lets a rotation be stepped exactly.
/// </summary>
internal sealed class ComplexAlgebra(Algebra algebra, Spot spot)
{
    public static Term Conjugate(Term z) => z.Imaginary is { } part ? z with { Imaginary = Algebra.Negate(part) } : z;

    public Term Apply(char symbol, Term a, Term b) => symbol switch
    {
        '+' or '-' => Add(symbol, a, b),
        '*' or '@' => Multiply(symbol, a, b),
        '/' => Divide(a, b),
        _ => Power(a, b),
    };

    // z + conj(z) and z·conj(z) are real, and must not make a state complex.
    private static bool AreConjugate(Term a, Term b) => !a.Shape.IsMatrix && a.Node == b.Node
        && a.Imaginary is { Node.IsConstant: false } part && -part.Node == b.Imaginary?.Node;

    private Term? Real(char symbol, Term? a, Term? b) =>
        a is null || b is null ? null : algebra.Apply(symbol, a.Real, b.Real, spot);

    private Term? Sum(char symbol, Term? a, Term? b) =>
        b is null ? a : Real(symbol, a, b) ?? (symbol == '-' ? Algebra.Negate(b) : b);

    private Term Add(char symbol, Term a, Term b)
    {
        var real = Real(symbol, a, b)!;
        return symbol == '+' && AreConjugate(a, b) ? real : real.With(Sum(symbol, a.Imaginary, b.Imaginary)!);
    }

    private Term Multiply(char symbol, Term a, Term b)
    {
        var real = Sum('-', Real(symbol, a, b), Real(symbol, a.Imaginary, b.Imaginary))!;
        return AreConjugate(a, b)
            ? real
            : real.With(Sum('+', Real(symbol, a, b.Imaginary), Real(symbol, a.Imaginary, b))!);
    }

    private Term Divide(Term a, Term b)
    {
        if (b.IsComplex)
        {
            Algebra.RefuseNoise(b, spot, "a divisor");
            (a, b) = (Multiply('*', a, Conjugate(b)), Multiply('*', b, Conjugate(b)).Real);
        }

        var real = Real('/', a, b)!;
        return Real('/', a.Imaginary, b) is { } imaginary ? real.With(imaginary) : real;
    }

    private Term Power(Term a, Term b)
    {
        var result = algebra.CheckPower(a, b, spot);
        var (z, exponent) = (ComplexNode.Of(a), algebra.Fold(b.Node, spot));
        var power = b.IsComplex ? (ComplexNode.Of(b) * z.Log).Exp : z.Power(exponent.IsConstant ? exponent : b.Node);
        return algebra.Note(result.With(power), spot);
    }
}
