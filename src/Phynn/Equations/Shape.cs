namespace Phynn.Equations;

/// <summary>A number, a vector of <see cref="Rows"/> elements, or a matrix (which alone has columns).</summary>
internal readonly record struct Shape(int Rows, int Columns = 0)
{
    public static Shape Scalar => new(1);

    public bool IsScalar => this == Scalar;

    public bool IsMatrix => Columns > 0;

    public int Size => IsMatrix ? Rows * Columns : Rows;

    public override string ToString() =>
        IsMatrix ? $"a {Rows}×{Columns} matrix" : IsScalar ? "a number" : $"an array of {Rows}";
}
