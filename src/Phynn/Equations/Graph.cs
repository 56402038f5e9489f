namespace Phynn.Equations;

/// <summary>
/// Makes expressions: shares equal ones, folds constants in float64, and drops zeros and ones. Thread-safe.
/// </summary>
internal sealed class Graph
{
    private readonly Dictionary<Key, Node> nodes = [];

    public Node Zero => Constant(0);

    public Node One => Constant(1);

    // Adding zero turns −0 into 0, so that the two are one node.
    public Node Constant(double value) => Share(Op.Constant, Shape.Scalar, [], value + 0.0, null);

    public Node Leaf(Symbol symbol, Shape shape) => Share(Op.Leaf, shape, [], 0, symbol);

    public Node Sum(IEnumerable<Node> terms) => terms.Aggregate(Zero, (sum, term) => sum + term);

    /// <summary>
    /// Applies an operation. Arrays must be of one length, and a matrix may only be the leaf on the left of a product.
    /// A product with zero folds to the number zero, so a number can stand where an array is expected: it is repeated.
    /// </summary>
    public Node Apply(Op op, params ReadOnlySpan<Node> x)
    {
        switch (op)
        {
            case Op.Sum:
                return x[0].Shape.IsScalar ? x[0] : Share(op, Shape.Scalar, [.. x], 0, null);
            case Op.Product or Op.TransposedProduct:
                var rows = op == Op.Product ? x[0].Shape.Rows : x[0].Shape.Columns;
                return x[1].Is(0) ? Zero : Share(op, new Shape(rows), [.. x], 0, null);
            case Op.Roll or Op.Shift:
                return Shift(x[0], (int)x[1].Value, op == Op.Roll, (int)x[2].Value);
            default:
                return Fold(op, x) ?? Simplify(op, x) ?? Share(op, CommonShape(x), [.. x], 0, null);
        }
    }

    /// <summary>The sum of the elements of an array of this length, which may have folded to one number.</summary>
    public Node SumOver(Node array, int length) => array.Shape.IsScalar ? length * array : Apply(Op.Sum, array);

    /// <summary>Moves each element k places toward the end, as numpy.roll does.</summary>
    /// <param name="array">What is moved.</param>
    /// <param name="k">Negative to move toward the start.</param>
    /// <param name="wrap">Whether what leaves at one end enters at the other. If not, zeros enter.</param>
    /// <param name="length">The array's length, which must be given if it may have folded to one number.</param>
    public Node Shift(Node array, int k, bool wrap, int? length = null)
    {
        var n = length ?? array.Shape.Size;
        if (!wrap && (array.Is(0) || Math.Abs((long)k) >= n))
        {
            return Zero;
        }

        k %= n;
        return k == 0 || (wrap && array.Shape.IsScalar)
            ? array
            : Share(wrap ? Op.Roll : Op.Shift, new Shape(n), [array, Constant(k), Constant(n)], 0, null);
    }

    /// <summary>
    /// Rebuilds expressions from their leaves up. The rule sees each node with its new arguments, and may replace it.
    /// </summary>
    public Node[] Rewrite(IReadOnlyList<Node> roots, Func<Node, Node?> rule)
    {
        var made = new Dictionary<Node, Node>();
        foreach (var node in Node.InOrder(roots))
        {
            var rebuilt = node.Op switch
            {
                Op.Constant => Constant(node.Value),
                Op.Leaf => Leaf(node.Symbol!, node.Shape),
                Op.Sum => SumOver(made[node[0]], node[0].Shape.Size),
                _ => Apply(node.Op, [.. node.Arguments.Select(argument => made[argument])]),
            };
            rebuilt.Locate(node.Spot);
            made[node] = rule(rebuilt) ?? rebuilt;
        }

        return [.. roots.Select(root => made[root])];
    }

    private static Shape CommonShape(ReadOnlySpan<Node> x)
    {
        var shape = Shape.Scalar;
        foreach (var argument in x)
        {
            if (argument.Shape.IsMatrix || !(shape.IsScalar || argument.Shape.IsScalar || argument.Shape == shape))
            {
                throw new ArgumentException($"Cannot combine {shape} with {argument.Shape}.", nameof(x));
            }

            shape = shape.IsScalar ? argument.Shape : shape;
        }

        return shape;
    }

    private static bool IsScaled(Node node) => node.Op == Op.Multiply && node[0].IsConstant;

    private Node? Fold(Op op, ReadOnlySpan<Node> x)
    {
        Span<double> values = stackalloc double[4];
        for (var i = 0; i < x.Length; i++)
        {
            if (!x[i].IsConstant)
            {
                return null;
            }

            values[i] = x[i].Value;
        }

        return Constant(ScalarMath.Apply(op, values[0], values[1], values[2], values[3]));
    }

    private Node? Simplify(Op op, ReadOnlySpan<Node> x) => op switch
    {
        Op.Add when x[0].Is(0) => x[1],
        Op.Add or Op.Subtract when x[1].Is(0) => x[0],
        Op.Add when x[1].Op == Op.Negate => x[0] - x[1][0],
        Op.Subtract when x[0].Is(0) => -x[1],
        Op.Negate when x[0].Op == Op.Negate => x[0][0],
        Op.Negate when IsScaled(x[0]) => -x[0][0].Value * x[0][1],
        Op.Multiply => SimplifyProduct(x[0], x[1]),
        Op.Divide when x[0].Is(0) => Zero,
        Op.Divide when x[1].IsConstant => 1 / x[1].Value * x[0],
        Op.Power when x[1].Is(0) => One,
        Op.Power when x[1].Is(1) => x[0],
        Op.IfLess when x[2] == x[3] => x[2],
        _ => null,
    };

    // Constant factors gather on the left, so that each product holds at most one, folded in float64.
    private Node? SimplifyProduct(Node a, Node b) => (a, b) switch
    {
        _ when b.IsConstant => b * a,
        _ when a.Is(0) => Zero,
        _ when a.Is(1) => b,
        _ when a.Is(-1) && !IsScaled(b) => -b,
        _ when a.IsConstant && b.Op == Op.Negate => -a.Value * b[0],
        _ when a.IsConstant && IsScaled(b) => a.Value * b[0].Value * b[1],
        _ when IsScaled(a) => a[0] * (a[1] * b),
        _ when IsScaled(b) => b[0] * (a * b[1]),
        _ => null,
    };

    private Node Share(Op op, Shape shape, Node[] arguments, double value, Symbol? symbol)
    {
        var key = new Key(op, shape, arguments, value, symbol);
        lock (nodes)
        {
            if (!nodes.TryGetValue(key, out var node))
            {
                nodes[key] = node = new Node(this, op, shape, arguments, value, symbol);
            }

            return node;
        }
    }

    private sealed record Key(Op Op, Shape Shape, Node[] Arguments, double Value, Symbol? Symbol)
    {
        public bool Equals(Key? other) =>
            other is not null && Op == other.Op && Shape.Rows == other.Shape.Rows
                && Shape.Columns == other.Shape.Columns
            && Value.Equals(other.Value) && Symbol == other.Symbol && Arguments.SequenceEqual(other.Arguments);

        public override int GetHashCode()
        {
            var hash = (int)Op ^ Value.GetHashCode() ^ (Symbol?.GetHashCode() ?? 0);
            foreach (var argument in Arguments)
            {
                hash = (hash * 31) + argument.GetHashCode();
            }

            return hash;
        }
    }
}
