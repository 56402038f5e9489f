namespace Phynn.Equations;

/// <summary>
/// The operators of the language: they build the graph, and check shapes, dimensions and the use of noise.
/// </summary>
/// <param name="variables">The parameters and controls that leaves stand for.</param>
internal sealed class Algebra(IReadOnlyDictionary<string, Declared> variables)
{
    // Bounds the time that binding can take, however definitions and delays multiply one another.
    private const int MostWork = 100 * Limits.Operations;

    private const int MostValuesShown = 8;

    private readonly List<Node> results = [];
    private readonly List<Spot> spots = [];
    private readonly Dictionary<string, Shape> noiseShapes = [];
    private readonly HashSet<Node> moduli = [];
    private int work;

    public Graph Graph { get; } = new();

    public DimensionSolver Dimensions { get; } = new();

    /// <summary>The first fault of shape that may go away when the states' shapes have been inferred.</summary>
    public InputException? ShapeFault { get; set; }

    public string UnitRemedy => Dimensions.Met.HasFlag(UnitKinds.Other)
        ? "Look for a wrong unit or a missing factor, here or in an earlier term that fixed the unit of a state."
        : "Look for a missing time constant, and give every time and rate a unit, such as \"2 ms\" or \"0.5/ns\".";

    public static InputException TooLarge(Spot spot) => spot.Error(
        $"the equations need more than the limit of {Limits.Operations} operations. "
        + "Write many like states as one array.");

    public Term Number(double value, Spot spot) =>
        Note(new Term(Graph.Constant(value), Shape.Scalar, value == 0 ? Dimension.Free() : Dimension.None), spot);

    public Term Number(double real, double imaginary, Dimension dimension) =>
        new Term(Graph.Zero, Shape.Scalar, dimension)
            .With(new ComplexNode(Graph.Constant(real), Graph.Constant(imaginary)));

    public static Term Negate(Term x) =>
        x.Map(part => part.Shape.IsMatrix ? ScaleMatrix(part, factor => -factor) : part with { Node = -part.Node });

    public Term Apply(char symbol, Term a, Term b, Spot spot) => a.IsComplex || b.IsComplex
        ? new ComplexAlgebra(this, spot).Apply(symbol, a, b)
        : Note(
            symbol switch
            {
                '+' => Add(a, b, spot, "'+'"),
                '-' when a.Shape.IsMatrix || b.Shape.IsMatrix => Add(a, Negate(b), spot, "'-'"),
                '-' => Add(a, b, spot, "'-'") with { Node = a.Node - b.Node },
                '*' => Multiply(a, b, spot),
                '/' => Divide(a, b, spot),
                '@' => MatrixProduct.Of(this, a, b, spot),
                _ => Power(a, b, spot),
            },
            spot);

    /// <summary>|z|. It is remembered, so that a fixed power of it takes no root.</summary>
    public Node Modulus(ComplexNode z)
    {
        var root = z.Norm.Apply(Op.Sqrt);
        moduli.Add(root);
        return root;
    }

    /// <summary>The shape and the dimension of a^b, with a's node.</summary>
    public Term CheckPower(Term a, Term b, Spot spot)
    {
        RefuseNoise(a, spot, "raised to a power");
        RefuseNoise(b, spot, "an exponent");
        RequirePlain(b, spot, "an exponent");
        var power = new Term(a.Node, CommonShape(a.Shape, b.Shape, spot), Dimension.None);
        if (!b.IsComplex && Fold(b.Node, spot) is { IsConstant: true } exponent)
        {
            return power with { Dimension = Dimension.None.Plus(a.Dimension, exponent.Value) };
        }

        RequirePlain(a, spot, "the base of a varying power");
        return power;
    }

    public void ThrowIfShapesClash()
    {
        if (ShapeFault is not null)
        {
            throw ShapeFault;
        }
    }

    /// <summary>The shape of an element-wise result: a number is repeated over an array.</summary>
    public static Shape CommonShape(Shape a, Shape b, Spot spot)
    {
        if (a.IsMatrix || b.IsMatrix)
        {
            throw spot.Error(
                $"{(a.IsMatrix ? a : b)} cannot be used element by element. "
                + "Apply it to an array first, as in a*(W @ r).");
        }

        return a.IsScalar ? b
            : b.IsScalar || a == b ? a
            : throw spot.Error($"the sizes do not match: {a} meets {b}. Give them the same shape.");
    }

    public static void RefuseNoise(Term x, Spot spot, string use)
    {
        if (x.Noisy)
        {
            throw spot.Error(
                $"white noise cannot be {use}. Add it as a term of its own, such as + sigma*xi, "
                + "or filter it through a state first.");
        }
    }

    /// <summary>Requires two terms to have one dimension, and gives it.</summary>
    public Dimension RequireSame(Term a, Term b, Spot spot, string what)
    {
        // The 300 of T − 300 is a bare number. The 1 of 1 + εS is not: it says that εS is plain.
        var isSum = what[0] == '\'';
        Dimension Of(Term x, Term other) =>
            x.Node is { IsConstant: true, Value: not 0 and var value } && !other.Node.IsConstant
            && x.Dimension is { Unknowns.Count: 0, Known.IsPlain: true } && !(isSum && Math.Abs(value) == 1)
                ? Dimension.Of(Powers.Plain, new BareNumber($"the number {Units.Format(value)}", value, spot))
                : x.Dimension;

        var first = Of(a, b);
        Dimensions.Require(
            first,
            Of(b, a),
            spot,
            (left, right) => $"{what} joins something that is {Units.Describe(left)} "
                + $"to {(isSum ? $"{Spot.Quote(spot.NextTerm)}, which" : "something that")} is {Units.Describe(right)}."
                + $"{ValuesIn(a.Node, b.Node)} {UnitRemedy}");
        return first;
    }

    public void RequirePlain(Term x, Spot spot, string what) => Dimensions.Require(
        x.Dimension,
        Dimension.None,
        spot,
        (found, _) =>
            $"{what} must be a plain number, but it is {Units.Describe(found)}.{ValuesIn(x.Node)} {UnitRemedy}");

    /// <summary>
    /// " Here tau = 2 ms, k = 3.": the fault in an equation is often in a value that was set elsewhere.
    /// </summary>
    public string ValuesIn(params Node[] nodes)
    {
        var values = Node.InOrder(nodes)
            .Select(node => variables.GetValueOrDefault(node.Symbol?.Name ?? "")?.Assignment)
            .OfType<string>()
            .Distinct()
            .TakeLast(MostValuesShown)
            .ToList();
        return values.Count == 0 ? "" : $" Here {string.Join(", ", values)}.";
    }

    /// <summary>Gives the loose noises in an expression one value for each element of this shape.</summary>
    public Node ShapeNoise(Node node, Shape shape, Spot spot) => noiseShapes.Count == 0
        ? node
        : Rewrite(node, spot, found => found.Symbol is UnshapedNoise noise ? Shaped(noise, shape, spot) : null);

    public Node Noise(string name)
    {
        noiseShapes.TryAdd(name, new Shape(0));
        return Graph.Leaf(new UnshapedNoise(name), Shape.Scalar);
    }

    public Node Rewrite(Node node, Spot spot, Func<Node, Node?> rule) => Graph.Rewrite([node], found =>
        ++work > MostWork ? throw TooLarge(spot) : rule(found))[0];

    /// <summary>The expression with the values of the fixed parameters in place of their names.</summary>
    public Node Fold(Node node, Spot spot) => Rewrite(node, spot, FixedValue);

    public Node[] Fold(IReadOnlyList<Node> nodes) => Graph.Rewrite(nodes, FixedValue);

    /// <summary>Remembers where a result was typed, for <see cref="CheckConstants"/>.</summary>
    public Term Note(Term term, Spot spot)
    {
        if (term.Imaginary is { } part)
        {
            Note(part, spot);
        }

        results.Add(term.Shape.IsMatrix ? term.Matrices[^1].Factor : term.Node);
        spots.Add(spot);
        results[^1].Locate(spot);
        work += 1 + term.Dimension.Unknowns.Count;
        return work > MostWork ? throw TooLarge(spot) : term;
    }

    /// <summary>Points at the first operation that gives NaN or infinity from the parameters' values.</summary>
    public void CheckConstants()
    {
        var folded = Fold(results);
        for (var i = 0; i < folded.Length; i++)
        {
            if (folded[i].Arguments.Prepend(folded[i]).FirstOrDefault(node => !double.IsFinite(node.Value)) is { } bad)
            {
                var values = ValuesIn(results[i]);
                throw spots[i].Error(double.IsNaN(bad.Value)
                    ? $"this is not a number.{values} Look for 0/0, or for the root or logarithm of a negative value."
                    : $"this is infinite.{values} Look for a division by zero, or a value that is far too large.");
            }
        }
    }

    private static Term ScaleMatrix(Term matrix, Func<Node, Node> scale) =>
        matrix with { Matrices = [.. matrix.Matrices.Select(part => part with { Factor = scale(part.Factor) })] };

    private Node Shaped(UnshapedNoise noise, Shape shape, Spot spot)
    {
        if (noiseShapes[noise.Name] is { Rows: > 0 } earlier && earlier != shape)
        {
            ShapeFault ??= spot.Error(
                $"the noise '{noise.Name}' is {earlier} elsewhere, but {shape} here. "
                + "Use another noise, such as xi_2.");
        }

        noiseShapes[noise.Name] = shape;
        return Graph.Leaf(new NoiseSymbol(noise.Name), shape);
    }

    private Node? FixedValue(Node node) =>
        node.Symbol is ParameterSymbol parameter && variables[parameter.Name].FixedValue is { } value
            ? Graph.Constant(value)
            : null;

    private Term Add(Term a, Term b, Spot spot, string what)
    {
        var dimension = RequireSame(a, b, spot, what);
        if (!a.Shape.IsMatrix || !b.Shape.IsMatrix)
        {
            var shape = CommonShape(a.Shape, b.Shape, spot);
            return new Term(a.Node + b.Node, shape, dimension) { Noisy = a.Noisy || b.Noisy };
        }

        if (a.Shape != b.Shape)
        {
            throw spot.Error($"the sizes do not match: {a.Shape} meets {b.Shape}. Give them the same shape.");
        }

        return a.Matrices.Count + b.Matrices.Count > Limits.MatrixTerms
            ? throw spot.Error(
                $"this sum has more than the limit of {Limits.MatrixTerms} matrices. Add them up beforehand.")
            : a with { Matrices = [.. a.Matrices, .. b.Matrices], Noisy = a.Noisy || b.Noisy };
    }

    private Term Multiply(Term a, Term b, Spot spot)
    {
        if (a.Noisy)
        {
            RefuseNoise(b, spot, "multiplied by noise");
        }

        var product = a.Shape.IsMatrix && b.Shape.IsScalar ? ScaleMatrix(a, factor => factor * b.Node)
            : b.Shape.IsMatrix && a.Shape.IsScalar ? ScaleMatrix(b, factor => a.Node * factor)
            : Elementwise(Op.Multiply, a, b, spot);
        return product with { Dimension = a.Dimension.Plus(b.Dimension), Noisy = a.Noisy || b.Noisy };
    }

    private Term Divide(Term a, Term b, Spot spot)
    {
        RefuseNoise(b, spot, "a divisor");
        var quotient = a.Shape.IsMatrix && b.Shape.IsScalar
            ? ScaleMatrix(a, factor => factor / b.Node)
            : Elementwise(Op.Divide, a, b, spot);
        return quotient with { Dimension = a.Dimension.Plus(b.Dimension, -1), Noisy = a.Noisy };
    }

    private Term Power(Term a, Term b, Spot spot)
    {
        var power = CheckPower(a, b, spot);
        return a.Node.Op == Op.Sqrt && moduli.Contains(a.Node)
            ? power with { Node = a.Node[0].Apply(Op.Power, 0.5 * b.Node) }
            : power with { Node = a.Node.Apply(Op.Power, b.Node) };
    }

    private Term Elementwise(Op op, Term a, Term b, Spot spot)
    {
        var shape = CommonShape(a.Shape, b.Shape, spot);
        return new Term(Graph.Apply(op, a.Node, b.Node), shape, Dimension.None);
    }
}
