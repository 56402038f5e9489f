using System.Runtime.CompilerServices;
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
        for (var i = 0; i < errors.Length; i++)
        {
            errors[i] = Has(used, i % Lanes) ? errors[i] * share : 0;
        }
    }

    [MethodImpl(Simd.Hot)]
    private (double, int) Classify(int[] labels, ReadOnlySpan<int> examples, int used, Span<float> y)
    {
        LaneMath.Softmax(width, y);
        var spread = (float)(smoothing * Lanes / y.Length);
        var (likelihood, correct) = (1.0, 0);
        for (var lane = 0; lane < examples.Length; lane++)
        {
            // Softmax never gives less than 1e-19, so the product of 16 stays within a double's range. A lane that is
            // not used may have no label.
            var truth = (Math.Max(0, labels[examples[lane]]) * Lanes) + lane;
            var (wanted, rival) = (y[truth], 0f);
            y[truth] = 0;
            for (var i = lane; i < y.Length; i += Lanes)
            {
                rival = float.MaxNative(rival, y[i]);
                y[i] -= spread;
            }

            y[truth] += wanted - (float)(1 - smoothing);
            likelihood *= Has(used, lane) ? wanted : 1;
            correct += wanted > rival && Has(used, lane) ? 1 : 0;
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
