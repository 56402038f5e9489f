namespace Phynn.Equations;

/// <summary>The functions of the language.</summary>
internal static class Functions
{
    public static IReadOnlyList<string> Names { get; } =
    [
        "sin", "cos", "tan", "atan", "arctan", "exp", "log", "ln", "log10", "sqrt", "sinh", "cosh", "tanh", "softplus",
        "sigmoid", "abs", "min", "max", "round", "relu", "sign", "step", "clip", "pow", "sum", "mean",
    ];

    public static Term Apply(Algebra algebra, string name, IReadOnlyList<Term> x, Spot spot)
    {
        CheckCount(name, x.Count, spot);
        var shape = Shape.Scalar;
        foreach (var argument in x)
        {
            shape = Algebra.CommonShape(shape, argument.Shape, spot);
        }

        if (name is "sum" or "mean")
        {
            var sum = algebra.Graph.SumOver(algebra.ShapeNoise(x[0].Node, shape, spot), shape.Size);
            return x[0] with { Node = name == "sum" ? sum : 1.0 / shape.Size * sum, Shape = Shape.Scalar };
        }

        foreach (var argument in x)
        {
            Algebra.RefuseNoise(argument, spot, $"inside {name}()");
        }

        if (name == "pow")
        {
            return algebra.Apply('^', x[0], x[1], spot);
        }

        var node = Build(name, [.. x.Select(term => term.Node)]);
        return algebra.Note(new Term(node, shape, DimensionOf(algebra, name, x, spot)), spot);
    }

    private static void CheckCount(string name, int count, Spot spot)
    {
        var (fits, usage) = name switch
        {
            "min" or "max" => (count >= 2, $"two or more arguments, as in {name}(a, b)"),
            "pow" => (count == 2, "two arguments, as in pow(x, 2)"),
            "clip" => (count == 3, "three arguments, as in clip(x, low, high)"),
            _ => (count == 1, $"one argument, as in {name}(x)"),
        };
        if (!fits)
        {
            throw spot.Error($"{name} is given {count}, but takes {usage}.");
        }
    }

    private static Dimension DimensionOf(Algebra algebra, string name, IReadOnlyList<Term> x, Spot spot)
    {
        switch (name)
        {
            case "sqrt":
                return Dimension.None.Plus(x[0].Dimension, 0.5);
            case "sign" or "step":
                return Dimension.None;
            case "abs" or "relu" or "min" or "max" or "clip":
                foreach (var other in x.Skip(1))
                {
                    algebra.RequireSame(x[0], other, spot, name);
                }

                return x[0].Dimension;
            default:
                algebra.RequirePlain(x[0], spot, $"the argument of {name}");
                return Dimension.None;
        }
    }

    private static Node Build(string name, Node[] arguments)
    {
        var x = arguments[0];
        var (zero, one) = (x.Graph.Zero, x.Graph.One);
        return name switch
        {
            "sin" => x.Apply(Op.Sin),
            "cos" => x.Apply(Op.Cos),
            "tan" => x.Apply(Op.Tan),
            "atan" or "arctan" => x.Apply(Op.Atan),
            "exp" => x.Apply(Op.Exp),
            "log" or "ln" => x.Apply(Op.Log),
            "log10" => 1 / Math.Log(10) * x.Apply(Op.Log),
            "sqrt" => x.Apply(Op.Sqrt),
            "sinh" => x.Apply(Op.Sinh),
            "cosh" => x.Apply(Op.Cosh),
            "tanh" => x.Apply(Op.Tanh),
            "softplus" => x.Apply(Op.Softplus),
            "sigmoid" => x.Apply(Op.Sigmoid),
            "abs" => x.Apply(Op.Abs),
            "round" => x.Apply(Op.Round),
            "min" => arguments.Aggregate((a, b) => a.Apply(Op.Min, b)),
            "max" => arguments.Aggregate((a, b) => a.Apply(Op.Max, b)),
            "relu" => zero.Apply(Op.Max, x),
            "sign" => x.Apply(Op.IfLess, zero, -one, zero.Apply(Op.IfLess, x, one, zero)),
            "step" => x.Apply(Op.IfLess, zero, zero, one),
            "clip" => x.Apply(Op.Max, arguments[1]).Apply(Op.Min, arguments[2]),
            _ => throw new ArgumentOutOfRangeException(nameof(name), name, "Not an element-wise function."),
        };
    }
}
