namespace Phynn.Equations;

/// <summary>
/// A sensitivity to a value: weight · value, summed over the <paramref name="Length"/> elements of an array.
/// </summary>
internal sealed record Seed(Node Value, Node Weight, int Length);

/// <summary>One term of a matrix's gradient: left · rightᵀ.</summary>
internal sealed record OuterProduct(Node Matrix, Node Left, Node Right);

/// <summary>The symbolic gradient of a weighted sum of expressions, by reverse-mode differentiation.</summary>
internal sealed class Derivatives
{
    // Of x, x³, x⁵, …: Taylor series of slopes whose closed forms are 0/0 at 0. They are within 1e-11 up to ½.
    private static readonly double[] BernoulliSlope = [1.0 / 6, -1.0 / 180, 1.0 / 5040, -1.0 / 151200, 1.0 / 4790016];
    private static readonly double[] SincSlope = [-1.0 / 3, 1.0 / 30, -1.0 / 840, 1.0 / 45360, -1.0 / 3991680];

    private readonly Dictionary<Node, Node> gradients = [];
    private readonly List<OuterProduct> outerProducts = [];

    public Derivatives(IReadOnlyList<Seed> seeds)
    {
        foreach (var seed in seeds)
        {
            Add(seed.Value, seed.Weight, seed.Length);
        }

        var order = Node.InOrder(seeds.Select(seed => seed.Value));
        for (var i = order.Count - 1; i >= 0; i--)
        {
            if (gradients.TryGetValue(order[i], out var gradient) && !gradient.Is(0))
            {
                Propagate(order[i], gradient);
            }
        }
    }

    /// <summary>The terms of the gradients with respect to matrices.</summary>
    public IReadOnlyList<OuterProduct> OuterProducts => outerProducts;

    /// <summary>The gradient with respect to a number or a vector.</summary>
    public Node this[Node leaf] => gradients.GetValueOrDefault(leaf) ?? leaf.Graph.Zero;

    // The gradient g of an element-wise result y, passed on to argument i.
    private static Node Chain(Node y, int i, Node g)
    {
        var x = y[0];
        var zero = y.Graph.Zero;
        return y.Op switch
        {
            Op.Add => g,
            Op.Subtract => i == 0 ? g : -g,
            Op.Multiply => g * y[1 - i],
            Op.Divide => i == 0 ? g / y[1] : -(g * y / y[1]),
            Op.Negate => -g,
            Op.Power when i == 0 => g * PowerSlope(x, y[1]),
            Op.Power => g * zero.Apply(Op.IfLess, x, y * x.Apply(Op.Log), zero),
            Op.Sin => g * x.Apply(Op.Cos),
            Op.Cos => g * -x.Apply(Op.Sin),
            Op.Tan => g * (1 + (y * y)),
            Op.Atan => g / (1 + (x * x)),
            Op.Atan2 => g * OverSquaredRadius(i == 0 ? y[1] : -x, x, y[1]),
            Op.Exp => g * y,
            Op.Expm1 => g * x.Apply(Op.Exp),
            Op.Bernoulli => g * x.IfWithin(0.5, x.Odd(BernoulliSlope) - 0.5, y * (1 - (y + x)) / x),
            Op.Sinc => g * x.IfWithin(0.5, x.Odd(SincSlope), (x.Apply(Op.Cos) - y) / x),
            Op.Log => g / x,

            // The slope is infinite at 0, where a field's amplitude rests. Zero there keeps the gradient finite.
            Op.Sqrt => zero.Apply(Op.IfLess, y, 0.5 * g / y, zero),
            Op.Sinh => g * x.Apply(Op.Cosh),
            Op.Cosh => g * x.Apply(Op.Sinh),
            Op.Tanh => g * (1 - (y * y)),
            Op.Softplus => g * x.Apply(Op.Sigmoid),
            Op.Sigmoid => g * (y * (1 - y)),
            Op.Abs => x.Apply(Op.IfLess, zero, -g, g),
            Op.Min => y[1].Apply(Op.IfLess, x, i == 0 ? zero : g, i == 0 ? g : zero),
            Op.Max => x.Apply(Op.IfLess, y[1], i == 0 ? zero : g, i == 0 ? g : zero),
            Op.IfLess when i >= 2 => x.Apply(Op.IfLess, y[1], i == 2 ? g : zero, i == 2 ? zero : g),
            Op.IfLess or Op.Round or Op.Floor => zero,
            _ => throw new ArgumentOutOfRangeException(nameof(y), y.Op, "Not an element-wise operation."),
        };
    }

    // A power between 0 and 1 is a root, and its slope at 0 is taken as zero too.
    private static Node PowerSlope(Node x, Node power)
    {
        var (slope, zero) = (power * x.Apply(Op.Power, power - 1), x.Graph.Zero);
        if (power.IsConstant && power.Value is < 0 or >= 1)
        {
            return slope;
        }

        var ofRoot = zero.Apply(Op.IfLess, x.Apply(Op.Abs), slope, zero);
        return power.IsConstant ? ofRoot : power.Apply(Op.IfLess, x.Graph.One, ofRoot, slope);
    }

    // Zero at the origin, where a field starts and has no phase.
    private static Node OverSquaredRadius(Node value, Node y, Node x)
    {
        var (square, zero) = ((x * x) + (y * y), x.Graph.Zero);
        return zero.Apply(Op.IfLess, square, value / square, zero);
    }

    private void Propagate(Node y, Node g)
    {
        switch (y.Op)
        {
            case Op.Sum:
                Add(y[0], g, y[0].Shape.Size);
                return;
            case Op.Product:
                outerProducts.Add(new OuterProduct(y[0], g, y[1]));
                Add(y[1], y[0].Apply(Op.TransposedProduct, g), y[0].Shape.Columns);
                return;
            case Op.TransposedProduct:
                outerProducts.Add(new OuterProduct(y[0], y[1], g));
                Add(y[1], y[0].Apply(Op.Product, g), y[0].Shape.Rows);
                return;
            case Op.Roll or Op.Shift:
                Add(y[0], y.Graph.Shift(g, -(int)y[1].Value, y.Op == Op.Roll, y.Shape.Size), y.Shape.Size);
                return;
            case Op.Power when y[0].Op == Op.Cos && y[1].Is(2):
                // cos² x has the derivative −sin 2x: one polynomial instead of two.
                Add(y[0][0], -1 * (g * (2 * y[0][0]).Apply(Op.Sin)), y.Shape.Size);
                return;
        }

        for (var i = 0; i < y.Arguments.Count; i++)
        {
            if (!y[i].IsConstant)
            {
                Add(y[i], Chain(y, i, g), y.Shape.Size);
            }
        }
    }

    // A number that was repeated over an array gathers the gradients of all its copies.
    private void Add(Node value, Node gradient, int length) =>
        gradients[value] = this[value] + (value.Shape.IsScalar ? value.Graph.SumOver(gradient, length) : gradient);
}
