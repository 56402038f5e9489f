using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>
/// A saved readout is for the samples y in the user's units, and a running one for (y − centre)/size: the kernels'
/// scale, and then any standardising. Both give the same scores: w·y + b = (w·size)·held + (b + w·centre).
/// </summary>
internal sealed class ReadoutUnits
{
    // Beyond this, what float32 would round off a bias is no longer negligible beside the scores.
    private const double LargestNarrowShift = 1000;

    private readonly double[] centres;
    private readonly double[] sizes;

    public ReadoutUnits(Setup setup, SampleScale? standard)
    {
        (centres, sizes) = (new double[setup.Samples], new double[setup.Samples]);
        var j = 0;
        foreach (var output in setup.System.Outputs)
        {
            var scale = setup.Scales.OfOutput(output);
            for (var end = j + setup.SamplesOf(output); j < end; j++)
            {
                (centres[j], sizes[j]) = (scale.ToUser(standard?.Mean[j] ?? 0), scale.Size / (standard?.Gain[j] ?? 1));
            }
        }
    }

    public void ToKernel(Weights saved, Span<float> weights, Span<float> bias)
    {
        for (var i = 0; i < weights.Length; i++)
        {
            weights[i] = (float)(saved.Readout[i] * sizes[i % sizes.Length]);
        }

        for (var row = 0; row < bias.Length; row++)
        {
            bias[row] = (float)(saved.Bias[row] + Shift(saved.Readout, row));
        }
    }

    public (float[] Readout, double[] Bias) ToUser(ReadOnlySpan<float> weights, ReadOnlySpan<float> bias)
    {
        var (readout, saved) = (new float[weights.Length], new double[bias.Length]);
        for (var i = 0; i < readout.Length; i++)
        {
            readout[i] = (float)(weights[i] / sizes[i % sizes.Length]);
        }

        for (var row = 0; row < saved.Length; row++)
        {
            var shift = Shift(readout, row);
            saved[row] = Math.Abs(shift) > LargestNarrowShift ? bias[row] - shift : (float)(bias[row] - shift);
        }

        return (readout, saved);
    }

    private double Shift(float[] readout, int row)
    {
        var sum = 0.0;
        for (var j = 0; j < centres.Length; j++)
        {
            sum += readout[(row * centres.Length) + j] * centres[j];
        }

        return sum;
    }
}
