namespace Phynn.Equations;

/// <summary>
/// The operations of the expression graph. All work element by element, repeating a number over an array, but for
/// <see cref="Sum"/>, the two products, <see cref="Roll"/> and <see cref="Shift"/>.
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

    /// <summary>Of (y, x): the angle of that point, in (−π, π]. It is 0 at the origin, and so are its slopes.</summary>
    Atan2,
    Exp,

    /// <summary>eˣ − 1, with all its digits near 0.</summary>
    Expm1,

    /// <summary>x/(eˣ − 1), which is 1 at 0.</summary>
    Bernoulli,

    /// <summary>sin(x)/x, which is 1 at 0.</summary>
    Sinc,

    /// <summary>2ⁿ for a whole n, from which kernels build exp. They give 0 for −127, and infinity for 128.</summary>
    PowerOfTwo,

    /// <summary>log₂ x to the nearest whole number, for a normal float32 x > 0, from which kernels build log.</summary>
    Exponent,

    /// <summary>Of (x, n): (−1)ⁿ·x for a whole n, from which kernels build sin and cos.</summary>
    Alternate,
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
    Floor,

    /// <summary>Of (a, b, x, y): x where a &lt; b, else y.</summary>
    IfLess,

    /// <summary>The sum of an array's elements.</summary>
    Sum,

    /// <summary>Of a matrix leaf W and a vector x: W x.</summary>
    Product,

    /// <summary>Of a matrix leaf W and a vector x: Wᵀx.</summary>
    TransposedProduct,

    /// <summary>Of an array x, and the constants k and its length n: element i is x[(i − k) mod n].</summary>
    Roll,

    /// <summary>As <see cref="Roll"/>, but zeros enter in place of the elements that leave at the other end.</summary>
    Shift,
}
