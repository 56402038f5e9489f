namespace Phynn.Equations;

/// <summary>The operator '@' on real terms: W @ x, x @ W (which is Wᵀx), or the dot product of two arrays.</summary>
internal static class MatrixProduct
{
    public static Term Of(Algebra algebra, Term a, Term b, Spot spot)
    {
        if (a.Noisy)
        {
            Algebra.RefuseNoise(b, spot, "multiplied by noise");
        }

        if (a.Shape.IsMatrix && b.Shape.IsMatrix)
        {
            throw spot.Error("'@' cannot multiply two matrices. Apply them in turn: A @ (B @ r).");
        }

        if (!a.Shape.IsMatrix && !b.Shape.IsMatrix)
        {
            if (a.Shape.IsScalar || b.Shape.IsScalar)
            {
                algebra.ShapeFault ??= spot.Error(
                    $"'@' is given {a.Shape} and {b.Shape}. Give the matrix a shape, or multiply with '*'.");
            }

            var product = algebra.Apply('*', a, b, spot);
            var sum = algebra.Graph.SumOver(algebra.ShapeNoise(product.Node, product.Shape, spot), product.Shape.Size);
            return product with { Node = sum, Shape = Shape.Scalar };
        }

        var (matrix, vector, op) = a.Shape.IsMatrix ? (a, b, Op.Product) : (b, a, Op.TransposedProduct);
        var (rows, columns) = a.Shape.IsMatrix ? (a.Shape.Rows, a.Shape.Columns) : (b.Shape.Columns, b.Shape.Rows);
        var x = algebra.ShapeNoise(vector.Node, new Shape(columns), spot);
        if (vector.Shape.Size != columns && x.Shape.Size != columns)
        {
            var fault = spot.Error(
                $"the sizes do not match: {matrix.Shape} needs {new Shape(columns)} here, "
                + $"but is given {vector.Shape}. "
                + "Set the shape of the matrix, or of the state under [states].");
            algebra.ShapeFault ??= vector.Shape.IsScalar ? fault : throw fault;
        }

        var node = algebra.Graph.Sum(matrix.Matrices.Select(part => part.Factor * part.Leaf.Apply(op, x)));
        return new Term(node, new Shape(rows), a.Dimension.Plus(b.Dimension)) { Noisy = a.Noisy || b.Noisy };
    }
}
