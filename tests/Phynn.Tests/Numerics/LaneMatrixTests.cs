using Phynn.Numerics;
using static Phynn.Tests.Numerics.Operands;

namespace Phynn.Tests.Numerics;

public class LaneMatrixTests
{
    private const int Lanes = LaneArray.Lanes;

    public static TheoryData<int, int> Shapes { get; } =
        new() { { 1, 7 }, { 10, 197 }, { 203, 10 }, { 33, 32 }, { 4, 1 } };

    [Theory]
    [MemberData(nameof(Shapes))]
    public void A_product_matches_float64_at_every_width(int rows, int columns)
    {
        var stride = columns + 3;
        var (matrix, x, start) = (Values(rows * stride, 1), Values(columns * Lanes, 2), Values(rows * Lanes, 3));
        var product =
            Table(rows, Lanes, (i, l) => Sum(columns, j => (double)matrix[(i * stride) + j] * x[(j * Lanes) + l]));
        foreach (var width in Widths)
        {
            float[] y = [.. start];
            LaneMatrix.Multiply(width, matrix, stride, x, y, add: true);
            Near.Equal(product.Zip(start, (a, b) => a + b), y, 2e-5);
            LaneMatrix.Multiply(width, matrix, stride, x, y, add: false);
            Near.Equal(product, y, 2e-5);
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void A_transposed_product_matches_float64_at_every_width(int rows, int columns)
    {
        var stride = columns + 3;
        var (matrix, x) = (Values(rows * stride, 1), Values(rows * Lanes, 2));
        var product =
            Table(columns, Lanes, (j, l) => Sum(rows, i => (double)matrix[(i * stride) + j] * x[(i * Lanes) + l]));
        foreach (var width in Widths)
        {
            var y = Values(columns * Lanes, 3);
            LaneMatrix.MultiplyTransposed(width, matrix, stride, x, y, add: false);
            Near.Equal(product, y, 2e-5);
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void An_outer_product_sums_the_lanes_and_spares_the_gap_between_rows(int rows, int columns)
    {
        var stride = columns + 3;
        var (start, g, x) = (Values(rows * stride, 1), Values(rows * Lanes, 2), Values(columns * Lanes, 3));
        var expected = Table(rows, stride, (i, j) => start[(i * stride) + j]
            + (j < columns ? Sum(Lanes, l => (double)g[(i * Lanes) + l] * x[(j * Lanes) + l]) : 0));
        foreach (var width in Widths)
        {
            float[] matrix = [.. start];
            LaneMatrix.AddOuter(width, g, x, matrix, stride);
            Near.Equal(expected, matrix, 2e-6);
        }
    }

    [Fact]
    public void Gathering_puts_each_example_in_its_lane_and_zero_in_the_rest()
    {
        const int Rows = 37, Stride = 41;
        var table = Values(9 * Stride, 1);
        int[] examples = [8, 0, 3, 3, 5];
        var expected = Table(Rows, Lanes, (row, lane) => lane < 5 ? table[(examples[lane] * Stride) + row] : 0);
        foreach (var width in Widths)
        {
            var y = Values(Rows * Lanes, 2);
            LaneMatrix.Gather(width, table, Stride, examples, y);
            Near.Equal(expected, y, 0);
        }
    }

    [Fact]
    public void A_matrix_too_small_for_its_vectors_is_refused()
    {
        var (x, y) = (new float[3 * Lanes], new float[2 * Lanes]);
        Assert.Throws<ArgumentException>(() => LaneMatrix.Multiply(VectorWidth.Bits128, new float[5], 3, x, y, false));
        Assert.Throws<ArgumentException>(() => LaneMatrix.AddOuter(VectorWidth.Bits128, y, x, new float[5], 3));
        Assert.Throws<ArgumentException>(() => LaneMatrix.Gather(VectorWidth.Bits128, new float[5], 2, [2], y));
    }
}
