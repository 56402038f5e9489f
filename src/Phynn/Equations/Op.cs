namespace Phynn.Equations;

/// <summary>
/// The operations of the expression graph. All work element by element, repeating a number over an array, but for
/// <see cref="Sum"/> and the two products.
/// </summary>
internal enum Op
{
    Constant,
    Leaf,
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Power,
    Sin,
    Cos,
    Tan,
    Atan,
    Exp,
    Log,
    Sqrt,
    Sinh,
    Cosh,
    Tanh,
    Softplus,
    Sigmoid,
    Abs,
    Min,
    Max,

    /// <summary>To the nearest whole number.</summary>
    Round,

    /// <summary>Of (a, b, x, y): x where a &lt; b, else y.</summary>
    IfLess,

    /// <summary>The sum of an array's elements.</summary>
    Sum,

    /// <summary>Of a matrix leaf W and a vector x: W x.</summary>
    Product,

    /// <summary>Of a matrix leaf W and a vector x: Wᵀx.</summary>
    TransposedProduct,
}
