namespace Phynn.Equations;

/// <summary>
/// An expression. A <see cref="Equations.Graph"/> makes each only once, so equal expressions are the same object.
/// </summary>
internal sealed class Node(Graph graph, Op op, Shape shape, Node[] arguments, double value, Symbol? symbol)
{
    public Graph Graph { get; } = graph;

    public Op Op { get; } = op;

    public Shape Shape { get; } = shape;

    public IReadOnlyList<Node> Arguments { get; } = arguments;

    /// <summary>A constant's value.</summary>
    public double Value { get; } = value;

    /// <summary>What a leaf stands for.</summary>
    public Symbol? Symbol { get; } = symbol;

    /// <summary>Where the user first typed this, or what it was made from. Failures name their term by it.</summary>
    public Spot? Spot { get; private set; }

    public bool IsConstant => Op == Op.Constant;

    public Node this[int index] => Arguments[index];

    public static Node operator +(Node a, Node b) => a.Graph.Apply(Op.Add, a, b);

    public static Node operator +(Node a, double b) => a + a.Graph.Constant(b);

    public static Node operator +(double a, Node b) => b.Graph.Constant(a) + b;

    public static Node operator -(Node a, Node b) => a.Graph.Apply(Op.Subtract, a, b);

    public static Node operator -(Node a, double b) => a - a.Graph.Constant(b);

    public static Node operator -(double a, Node b) => b.Graph.Constant(a) - b;

    public static Node operator *(Node a, Node b) => a.Graph.Apply(Op.Multiply, a, b);

    public static Node operator *(double a, Node b) => b.Graph.Constant(a) * b;

    public static Node operator /(Node a, Node b) => a.Graph.Apply(Op.Divide, a, b);

    public static Node operator /(double a, Node b) => b.Graph.Constant(a) / b;

    public static Node operator -(Node a) => a.Graph.Apply(Op.Negate, a);

    /// <summary>
    /// Every node under the roots, each once and after its arguments. It does not recurse, so any depth is safe.
    /// </summary>
    /// <param name="roots">Where to start.</param>
    /// <param name="stop">Nodes that are listed without their arguments.</param>
    public static List<Node> InOrder(IEnumerable<Node> roots, Func<Node, bool>? stop = null)
    {
        var order = new List<Node>();
        var seen = new HashSet<Node>();
        var path = new List<Node>();
        foreach (var root in roots.Where(seen.Add))
        {
            path.Add(root);
            while (path.Count > 0)
            {
                var node = path[^1];
                if (stop?.Invoke(node) != true && node.Arguments.FirstOrDefault(seen.Add) is { } unseen)
                {
                    path.Add(unseen);
                }
                else
                {
                    order.Add(node);
                    path.RemoveAt(path.Count - 1);
                }
            }
        }

        return order;
    }

    public bool Is(double constant) => IsConstant && Value == constant;

    /// <summary>This as the first argument of an operation.</summary>
    public Node Apply(Op operation, params ReadOnlySpan<Node> others) => Graph.Apply(operation, [this, .. others]);

    /// <summary>c₀ + c₁x + c₂x² + …, by Horner's rule.</summary>
    public Node Polynomial(IEnumerable<double> coefficients) =>
        coefficients.Reverse().Aggregate(Graph.Zero, (sum, coefficient) => (sum * this) + coefficient);

    /// <summary>c₀x + c₁x³ + c₂x⁵ + ….</summary>
    public Node Odd(IEnumerable<double> coefficients) => this * (this * this).Polynomial(coefficients);

    /// <summary>One value where this is less than a limit in size, and another elsewhere.</summary>
    public Node IfWithin(double limit, Node within, Node beyond) =>
        Apply(Op.Abs).Apply(Op.IfLess, Graph.Constant(limit), within, beyond);

    /// <summary>Gives this a spot, unless it has one. Leaves and finite constants cannot fail, and get none.</summary>
    public void Locate(Spot? spot)
    {
        if (Arguments.Count > 0 || !double.IsFinite(Value))
        {
            Spot ??= spot;
        }

        // A product is made before its constant factor is put in front of it.
        if (Op == Op.Multiply && this[0].IsConstant)
        {
            this[1].Locate(spot);
        }
    }

    /// <summary>What follows for this from the same of its arguments. Each node is judged once.</summary>
    public T Judge<T>(Dictionary<Node, T> known, Func<Node, T> judge)
    {
        foreach (var node in InOrder([this], known.ContainsKey).Where(node => !known.ContainsKey(node)))
        {
            known[node] = judge(node);
        }

        return known[this];
    }

    public bool Contains(Func<Symbol, bool> wanted) =>
        InOrder([this]).Exists(node => node.Symbol is { } found && wanted(found));
}
