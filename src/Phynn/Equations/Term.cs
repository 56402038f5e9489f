namespace Phynn.Equations;

/// <summary>
/// A bound expression. It keeps its own shape, because the graph folds 0·array to a number. If it is complex, its node
/// and matrices are those of the real part.
/// </summary>
internal sealed record Term(Node Node, Shape Shape, Dimension Dimension)
{
    /// <summary>Whether white noise is in it.</summary>
    public bool Noisy { get; init; }

    /// <summary>
    /// A matrix is a sum of scaled leaves, kept apart until it meets a vector. Its node is then unused.
    /// </summary>
    public IReadOnlyList<ScaledMatrix> Matrices { get; init; } = [];

    /// <summary>
    /// Null for a real term. A part that happens to be zero still counts, so that no value changes a system's states.
    /// </summary>
    public Term? Imaginary { get; init; }

    public bool IsComplex => Imaginary is not null;

    public Term Real => IsComplex ? this with { Imaginary = null } : this;

    /// <summary>One node, or the real and the imaginary one.</summary>
    public Node[] Parts => Imaginary is { } part ? [Node, part.Node] : [Node];

    /// <summary>The names of a value's parts, once it is lowered.</summary>
    public static string[] PartNames(string name, bool isComplex) => isComplex ? [$"{name}.re", $"{name}.im"] : [name];

    /// <summary>"E", from "E.re" or "E".</summary>
    public static string WholeName(string part) => part is [.. var whole, '.', _, _] ? whole : part;

    /// <summary>A value that stands for itself, with a leaf for each part.</summary>
    public static Term Of(Graph graph, Symbol symbol, Shape shape, Dimension dimension, bool isComplex = false)
    {
        Term Part(string name)
        {
            var leaf = graph.Leaf(symbol with { Name = name }, shape);
            return new Term(leaf, shape, dimension) { Matrices = shape.IsMatrix ? [new(graph.One, leaf)] : [] };
        }

        var names = PartNames(symbol.Name, isComplex);
        return isComplex ? Part(names[0]).With(Part(names[1])) : Part(names[0]);
    }

    /// <summary>This real part with an imaginary one, which takes its shape and dimension.</summary>
    public Term With(Term imaginary) =>
        this with { Imaginary = imaginary with { Shape = Shape, Dimension = Dimension, Noisy = Noisy } };

    public Term With(ComplexNode value) => (this with { Node = value.Re }).With(Real with { Node = value.Im });

    /// <summary>Applies something linear, such as a sum or a delay, to each part.</summary>
    public Term Map(Func<Term, Term> linear) =>
        Imaginary is { } part ? linear(Real).With(linear(part)) : linear(this);
}

internal sealed record ScaledMatrix(Node Factor, Node Leaf);

/// <summary>Noise that has yet to take the shape of the equation or the product that it ends up in.</summary>
internal sealed record UnshapedNoise(string Name) : Symbol(Name);

/// <summary>A state's highest derivative, such as x'', until <see cref="RateSolver"/> has solved for it.</summary>
internal sealed record RateSymbol(string Name) : Symbol(Name);
