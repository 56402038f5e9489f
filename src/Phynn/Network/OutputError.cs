using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Phynn.Data;
using Phynn.Numerics;

namespace Phynn.Network;

/// <summary>
/// Softmax with cross-entropy for classes, and half the squared error for regression. Either way e = y − target.
/// </summary>
internal sealed class OutputError(Examples train, int outputs, double smoothing, VectorWidth width)
{
    private const int Lanes = LaneArray.Lanes;

    /// <summary>That of the targets, which are learned in standard units.</summary>
    public TargetScale Scale { get; } = TargetScale.Of(train, outputs);

    /// <summary>Turns a block's scores, [output][lane], into its errors over the size of the batch.</summary>
    /// <returns>The sum of the block's losses, and how many of its examples were classed right.</returns>
    [MethodImpl(Simd.Hot)]
    public (double Loss, int Correct) Replace(Span<float> scores, Batch batch, int block)
    {
        var examples = batch.InBlock(block);
        var used = 0;
        for (var lane = 0; lane < examples.Length; lane++)
        {
            used |= batch.IsCounted((block * Lanes) + lane) ? 1 << lane : 0;
        }

        var sums = train.Labels is { } labels
            ? Classify(labels, examples, used, scores)
            : Regress(examples, used, scores);
        Average(scores, used, batch.Count);
        return sums;
    }

    [MethodImpl(Simd.Inline)]
    private static bool Has(int lanes, int lane) => ((lanes >> lane) & 1) != 0;

    [MethodImpl(Simd.Hot)]
    private static void Average(Span<float> errors, int used, int batch)
    {
        var share = 1f / batch;
        foreach (ref var vector in MemoryMarshal.Cast<float, Vector<float>>(errors))
        {
            vector *= share;
        }

        for (var unused = ~used & ((1 << Lanes) - 1); unused != 0; unused &= unused - 1)
        {
            for (var i = BitOperations.TrailingZeroCount(unused); i < errors.Length; i += Lanes)
            {
                errors[i] = 0;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private (double, int) Classify(int[] labels, ReadOnlySpan<int> examples, int used, Span<float> y)
    {
        // The labels lie far apart in memory, and are all asked for at once. A lane that is not used may have none.
        Span<int> truths = stackalloc int[Lanes];
        for (var lane = 0; lane < examples.Length; lane++)
        {
            truths[lane] = (Math.Max(0, labels[examples[lane]]) * Lanes) + lane;
        }

        LaneMath.Softmax(width, y);
        Span<float> wanted = stackalloc float[Lanes];
        for (var lane = 0; lane < examples.Length; lane++)
        {
            (wanted[lane], y[truths[lane]]) = (y[truths[lane]], 0);
        }

        Span<float> rivals = stackalloc float[Lanes];
        var spread = new Vector<float>((float)(smoothing * Lanes / y.Length));
        var all = MemoryMarshal.Cast<float, Vector<float>>(y);
        var largest = MemoryMarshal.Cast<float, Vector<float>>(rivals);
        for (var row = 0; row < all.Length; row += largest.Length)
        {
            for (var i = 0; i < largest.Length; i++)
            {
                largest[i] = Vector.MaxNative(largest[i], all[row + i]);
                all[row + i] -= spread;
            }
        }

        // Softmax never gives less than 1e-19, so the product of 16 stays within a double's range.
        var (likelihood, correct) = (1.0, 0);
        for (var lane = 0; lane < examples.Length; lane++)
        {
            y[truths[lane]] += wanted[lane] - (float)(1 - smoothing);
            likelihood *= Has(used, lane) ? wanted[lane] : 1;
            correct += (wanted[lane] > rivals[lane] ? 1 : 0) & (used >> lane);
        }

        return (-Math.Log(Math.Max(likelihood, double.Epsilon)), correct);
    }

    [MethodImpl(Simd.Hot)]
    private (double, int) Regress(ReadOnlySpan<int> examples, int used, Span<float> y)
    {
        var loss = 0.0;
        for (var lane = 0; lane < examples.Length; lane++)
        {
            for (var output = 0; output < outputs && Has(used, lane); output++)
            {
                ref var error = ref y[(output * Lanes) + lane];
                error -= Scale.Standardise(train.Targets![(examples[lane] * outputs) + output], output);
                loss += 0.5 * error * error;
            }
        }

        return (loss, 0);
    }
}
