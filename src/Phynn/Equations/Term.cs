namespace Phynn.Equations;

/// <summary>A bound expression. It keeps its own shape, because the graph folds 0·array to a number.</summary>
internal sealed record Term(Node Node, Shape Shape, Dimension Dimension)
{
    /// <summary>Whether white noise is in it.</summary>
    public bool Noisy { get; init; }

    /// <summary>
    /// A matrix is a sum of scaled leaves, kept apart until it meets a vector. Its node is then unused.
    /// </summary>
    public IReadOnlyList<ScaledMatrix> Matrices { get; init; } = [];

    public static Term Of(Node leaf, Dimension dimension) => new(leaf, leaf.Shape, dimension)
    {
        Matrices = leaf.Shape.IsMatrix ? [new ScaledMatrix(leaf.Graph.One, leaf)] : [],
    };
}

internal sealed record ScaledMatrix(Node Factor, Node Leaf);

/// <summary>Noise that has yet to take the shape of the equation or the product that it ends up in.</summary>
internal sealed record UnshapedNoise(string Name) : Symbol(Name);
