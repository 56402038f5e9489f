using System.Numerics;
using System.Runtime.CompilerServices;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;

namespace Phynn.Training;

/// <summary>
/// Keeps a few examples from taking over the mask's update. Near a phase slip or a switch, the true gradient is
/// thousands of times the usual one, and says nothing of where to go. An example's gain is the length of its drive's
/// gradient over that of its error, and is cut to twice the batch's median.
/// </summary>
internal sealed class Clipping(Readout readout, LaneArray gradient)
{
    private const int Lanes = LaneArray.Lanes;
    private const float MostGain = 2;

    private readonly float[] gains = new float[gradient.Blocks * Lanes];
    private readonly float[] sorted = new float[gradient.Blocks * Lanes];

    /// <summary>It goes with a limit on the drive. DFA's gradients pass through no dynamics, and need none.</summary>
    public static Stage Of(TrainingSettings settings, Readout readout, LaneArray? gradient)
    {
        if (gradient is null || settings is not { Method: Method.Adjoint, DriveLimit: > 0 })
        {
            return Stage.Nothing;
        }

        var clipping = new Clipping(readout, gradient);
        return new BlockStage(clipping.Measure, clipping.Cut);
    }

    [MethodImpl(Simd.Hot)]
    private static Vector<float> Squares(ReadOnlySpan<float> block, int firstLane)
    {
        var sum = Vector<float>.Zero;
        for (var i = firstLane; i < block.Length; i += Lanes)
        {
            var values = new Vector<float>(block[i..]);
            sum += values * values;
        }

        return sum;
    }

    [MethodImpl(Simd.Hot)]
    private void Measure(Batch batch, int block, int thread)
    {
        for (var lane = 0; lane < Lanes; lane += Vector<float>.Count)
        {
            var errors = Squares(readout.Errors.Block(block), lane) + new Vector<float>(Adam.Negligible);
            Vector.SquareRoot(Squares(gradient.Block(block), lane) / errors).CopyTo(gains, (block * Lanes) + lane);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Cut(Batch batch)
    {
        gains.AsSpan(0, batch.Count).CopyTo(sorted);
        sorted.AsSpan(0, batch.Count).Sort();
        var most = MostGain * sorted[batch.Count / 2];
        for (var example = 0; example < batch.Count && most > 0; example++)
        {
            var factor = most / gains[example];
            var rows = gradient.Block(example / Lanes);
            for (var i = example % Lanes; factor < 1 && i < rows.Length; i += Lanes)
            {
                rows[i] *= factor;
            }
        }
    }
}
