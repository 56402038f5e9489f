using MathNet.Numerics.LinearAlgebra;
using Phynn.Numerics;

namespace Phynn.Tests.Numerics;

public sealed class GramTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(11, 16)]
    [InlineData(13, 17)]
    [InlineData(38, 35)]
    public void The_products_of_the_lanes_that_count_are_summed_in_double_precision(int size, int blocks)
    {
        using var workers = new Workers(2);
        var (x, gram) = (new LaneArray(16 * blocks, size), new Gram(size, blocks, workers));
        var products = new double[size * size];
        LaneMath.FillNormal(Simd.Widest, RandomStream.For(size, "x"), x.Values.Span);
        float[] counts = [.. Enumerable.Range(0, 16).Select(lane => lane % 5 == 0 ? 0f : 1)];

        for (var block = 0; block < blocks; block++)
        {
            gram.Put(block, 0, x.Block(block), counts);
        }

        gram.AddTo(products, blocks);

        var rows = Matrix<double>.Build.Dense(16 * blocks, size, (i, row) => counts[i % 16] * x[i, row]);
        Near.Equal(rows.TransposeThisAndMultiply(rows).LowerTriangle().ToRowMajorArray(), products, 1e-11);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(37)]
    public void Cholesky_solves_a_shifted_matrix_and_refuses_one_that_is_not_positive(int size)
    {
        var random = RandomStream.For(size, "a");
        var root = Matrix<double>.Build.Dense(size, size, (i, j) => random.Normal((i * size) + j));
        var (matrix, factor) = (root.TransposeThisAndMultiply(root), new Cholesky(size));
        var b = root.Column(0).ToArray();

        Assert.False(factor.TryFactor(matrix.ToRowMajorArray(), -matrix.Trace() - 1));
        Assert.True(factor.TryFactor(matrix.LowerTriangle().ToRowMajorArray(), 0.5));
        factor.Solve(b);

        Near.Equal((matrix + (0.5 * Matrix<double>.Build.DenseIdentity(size))).Solve(root.Column(0)), b, 1e-11);
    }
}
