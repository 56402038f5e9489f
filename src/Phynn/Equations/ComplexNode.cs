namespace Phynn.Equations;

/// <summary>A complex expression as two real ones, with the element-wise functions that are defined on it.</summary>
internal sealed record ComplexNode(Node Re, Node Im)
{
    // Higher whole powers go by the polar form.
    private const int MostFactors = 64;

    /// <summary>|z|², which needs no root.</summary>
    public Node Norm => (Re * Re) + (Im * Im);

    public Node Arg => Im.Apply(Op.Atan2, Re);

    public ComplexNode Exp => Polar(Re.Apply(Op.Exp), Im);

    public ComplexNode Log => Im.Is(0) && Re is { IsConstant: true, Value: > 0 }
        ? new(Re.Apply(Op.Log), Im)
        : new(0.5 * Norm.Apply(Op.Log), Arg);

    private ComplexNode Sin => new(Re.Apply(Op.Sin) * Im.Apply(Op.Cosh), Re.Apply(Op.Cos) * Im.Apply(Op.Sinh));

    private ComplexNode Cos => new(Re.Apply(Op.Cos) * Im.Apply(Op.Cosh), -(Re.Apply(Op.Sin) * Im.Apply(Op.Sinh)));

    private ComplexNode Sinh => new(Re.Apply(Op.Sinh) * Im.Apply(Op.Cos), Re.Apply(Op.Cosh) * Im.Apply(Op.Sin));

    private ComplexNode Cosh => new(Re.Apply(Op.Cosh) * Im.Apply(Op.Cos), Re.Apply(Op.Sinh) * Im.Apply(Op.Sin));

    // (tanh a + i tan b)/(1 + i tanh a tan b), times cos b above and below, so that nothing overflows.
    private ComplexNode Tanh
    {
        get
        {
            var (tanh, sin, cos) = (Re.Apply(Op.Tanh), Im.Apply(Op.Sin), Im.Apply(Op.Cos));
            return new ComplexNode(tanh * cos, sin) / new ComplexNode(cos, tanh * sin);
        }
    }

    public static ComplexNode Of(Term term) => new(term.Node, term.Imaginary?.Node ?? term.Node.Graph.Zero);

    public static ComplexNode operator *(ComplexNode a, ComplexNode b) =>
        new((a.Re * b.Re) - (a.Im * b.Im), a == b ? 2 * (a.Re * a.Im) : (a.Re * b.Im) + (a.Im * b.Re));

    public static ComplexNode operator /(ComplexNode a, ComplexNode b)
    {
        var above = a * new ComplexNode(b.Re, -b.Im);
        return new(above.Re / b.Norm, above.Im / b.Norm);
    }

    /// <summary>A function of the language, on its principal branch. Null if it takes only real values.</summary>
    public ComplexNode? Apply(string function) => function switch
    {
        "exp" => Exp,
        "log" => Log,
        "sqrt" => Polar(Norm.Apply(Op.Sqrt).Apply(Op.Sqrt), 0.5 * Arg),
        "sin" => Sin,
        "cos" => Cos,
        "tan" => Sin / Cos,
        "sinh" => Sinh,
        "cosh" => Cosh,
        "tanh" => Tanh,
        _ => null,
    };

    /// <summary>To a real power. A fixed whole one is a product, which is smooth at zero.</summary>
    public ComplexNode Power(Node exponent)
    {
        if (!exponent.IsConstant || !double.IsInteger(exponent.Value) || Math.Abs(exponent.Value) > MostFactors)
        {
            return Polar(Norm.Apply(Op.Power, 0.5 * exponent), exponent * Arg);
        }

        var one = new ComplexNode(Re.Graph.One, Re.Graph.Zero);
        var (product, square) = (one, this);
        for (var count = (int)Math.Abs(exponent.Value); count > 0; count /= 2)
        {
            product = count % 2 == 1 ? product * square : product;
            square *= square;
        }

        return exponent.Value < 0 ? one / product : product;
    }

    private static ComplexNode Polar(Node radius, Node angle) =>
        new(radius * angle.Apply(Op.Cos), radius * angle.Apply(Op.Sin));
}
