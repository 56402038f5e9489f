using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Phynn.Numerics;

/// <summary>A + shift·I = L Lᵀ, for one shift after another, in the same memory.</summary>
/// <param name="size">The rows of A.</param>
internal sealed class Cholesky(int size)
{
    private readonly double[] lower = GC.AllocateUninitializedArray<double>(size * size);

    [MethodImpl(Simd.Hot)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var left = MemoryMarshal.Cast<double, Vector<double>>(x);
        var right = MemoryMarshal.Cast<double, Vector<double>>(y[..x.Length]);
        var (even, odd, v) = (Vector<double>.Zero, Vector<double>.Zero, 0);
        for (; v + 1 < left.Length; v += 2)
        {
            even += left[v] * right[v];
            odd += left[v + 1] * right[v + 1];
        }

        var sum = Vector.Sum(even + odd);
        for (var i = v * Vector<double>.Count; i < x.Length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    /// <summary>False if the sum is not positive definite. Only the lower triangle is read.</summary>
    [MethodImpl(Simd.Hot)]
    public bool TryFactor(ReadOnlySpan<double> matrix, double shift)
    {
        // Column by column, so that no product waits for the one before it.
        for (var j = 0; j < size; j++)
        {
            var above = lower.AsSpan(j * size, j);
            var square = matrix[(j * size) + j] + shift - Dot(above, above);
            if (!(square > 0))
            {
                return false;
            }

            var inverse = 1 / (lower[(j * size) + j] = Math.Sqrt(square));
            for (var i = j + 1; i < size; i++)
            {
                lower[(i * size) + j] = inverse * (matrix[(i * size) + j] - Dot(above, lower.AsSpan(i * size, j)));
            }
        }

        return true;
    }

    /// <summary>Replaces b by the x for which L Lᵀ x = b.</summary>
    [MethodImpl(Simd.Hot)]
    public void Solve(Span<double> b)
    {
        for (var i = 0; i < size; i++)
        {
            b[i] = (b[i] - Dot(lower.AsSpan(i * size, i), b)) / lower[(i * size) + i];
        }

        for (var i = size - 1; i >= 0; i--)
        {
            var x = b[i] /= lower[(i * size) + i];
            for (var j = 0; j < i; j++)
            {
                b[j] -= x * lower[(i * size) + j];
            }
        }
    }
}
