namespace Phynn.Equations;

/// <summary>The functions of the language: their arguments, shapes and dimensions.</summary>
internal static class Functions
{
    public static IReadOnlyList<string> Names { get; } =
    [
        "sin", "cos", "tan", "sec", "csc", "cot", "asin", "acos", "atan", "arcsin", "arccos", "arctan", "atan2",
        "arctan2", "exp", "log", "ln", "log2", "log10", "sqrt", "sinh", "cosh", "tanh", "sech", "csch", "coth", "asinh",
        "acosh", "atanh", "softplus", "sigmoid", "abs", "hypot", "min", "max", "round", "floor", "ceil", "mod", "relu",
        "sign", "step", "clip", "pow", "real", "imag", "Re", "Im", "conj", "arg", "angle", "sum", "mean", "roll",
        "shift", "integral",
    ];

    /// <summary>The one name of a function that has several, or that has a notation. Null if there is none.</summary>
    public static string? Find(string name) => name switch
    {
        "|" => "abs",
        ".re" or "Re" => "real",
        ".im" or "Im" => "imag",
        "angle" => "arg",
        "ln" => "log",
        _ when !Names.Contains(name) => null,
        ['a', 'r', 'c', .. var inverted] => "a" + inverted,
        _ => name,
    };

    public static Term Apply(Algebra algebra, string name, IReadOnlyList<Term> x, Spot spot)
    {
        if (name == "conj")
        {
            return ComplexAlgebra.Conjugate(x[0]);
        }

        var shape = Shape.Scalar;
        foreach (var argument in x)
        {
            shape = Algebra.CommonShape(shape, argument.Shape, spot);
        }

        return name switch
        {
            "real" => x[0].Real,
            "imag" => x[0].Imaginary ?? x[0] with { Node = algebra.Graph.Zero },
            "sum" or "mean" => x[0].Map(part => Sum(algebra, name, part, spot)),
            "roll" or "shift" => Shift(algebra, name, x[0], x[1], spot),
            _ => algebra.Note(Elementwise(algebra, name, x, shape, spot), spot),
        };
    }

    public static void CheckCount(string name, int count, Spot spot)
    {
        var (fits, usage) = name switch
        {
            "min" or "max" => (count >= 2, $"two or more arguments, as in {name}(a, b)"),
            "pow" or "mod" or "roll" or "shift" => (count == 2, $"two arguments, as in {name}(x, 2)"),
            "atan2" or "hypot" => (count == 2, $"two arguments, as in {name}(y, x)"),
            "clip" => (count == 3, "three arguments, as in clip(x, low, high)"),
            "integral" => (count == 1, "one argument and no limits: integral(f) runs from the start until now. "
                + "For a window, write F = integral(f), and use F - F(t - tau)"),
            _ => (count == 1, $"one argument, as in {name}(x)"),
        };
        if (!fits)
        {
            throw spot.Error($"{name} is given {count}, but takes {usage}.");
        }
    }

    private static Term Sum(Algebra algebra, string name, Term x, Spot spot)
    {
        var sum = algebra.Graph.SumOver(algebra.ShapeNoise(x.Node, x.Shape, spot), x.Shape.Size);
        return x with { Node = name == "sum" ? sum : 1.0 / x.Shape.Size * sum, Shape = Shape.Scalar };
    }

    private static Term Shift(Algebra algebra, string name, Term x, Term places, Spot spot)
    {
        algebra.RequirePlain(places, spot, $"the second argument of {name}");
        if (places.IsComplex || algebra.Fold(places.Node, spot) is not { IsConstant: true, Value: var k }
            || !double.IsInteger(k) || Math.Abs(k) > int.MaxValue)
        {
            throw spot.Error($"{name} moves the elements by a fixed whole number of places, as in {name}(x, -1).");
        }

        if (x.Shape.IsScalar)
        {
            algebra.ShapeFault ??= spot.Error(
                $"{name} is given a number, but moves the elements of an array. Set a shape under [states].");
        }

        Node Moved(Node array) => algebra.Graph.Shift(array, (int)k, wrap: name == "roll", x.Shape.Size);

        return x.Map(part => part with { Node = Moved(algebra.ShapeNoise(part.Node, x.Shape, spot)) });
    }

    private static Term Elementwise(Algebra algebra, string name, IReadOnlyList<Term> x, Shape shape, Spot spot)
    {
        foreach (var argument in x)
        {
            Algebra.RefuseNoise(argument, spot, $"inside {name}()");
        }

        if (name == "pow")
        {
            return algebra.Apply('^', x[0], x[1], spot);
        }

        var result = new Term(x[0].Node, shape, DimensionOf(algebra, name, x, spot));
        if (name != "arg" && !x.Any(argument => argument.IsComplex))
        {
            return result with { Node = RealFunctions.Build(name, [.. x.Select(term => term.Node)]) };
        }

        var z = ComplexNode.Of(x[0]);
        return name switch
        {
            "abs" => result with { Node = algebra.Modulus(z) },
            "arg" => result with { Node = z.Arg },
            _ => result.With(z.Apply(name) ?? throw spot.Error(
                $"{name} takes real values, but is given a complex one. Give it real(z), imag(z) or |z|.")),
        };
    }

    private static Dimension DimensionOf(Algebra algebra, string name, IReadOnlyList<Term> x, Spot spot)
    {
        switch (name)
        {
            case "sqrt":
                return Dimension.None.Plus(x[0].Dimension, 0.5);
            case "sign" or "step" or "arg":
                return Dimension.None;
            case "abs" or "relu" or "min" or "max" or "clip" or "mod" or "hypot" or "atan2":
                var common = x.FirstOrDefault(argument => !argument.Node.IsConstant) ?? x[0];
                foreach (var other in x.Where(other => !ReferenceEquals(other, common)))
                {
                    algebra.RequireSame(common, other, spot, name);
                }

                return name == "atan2" ? Dimension.None : common.Dimension;
            default:
                algebra.RequirePlain(x[0], spot, $"the argument of {name}");
                return Dimension.None;
        }
    }
}
