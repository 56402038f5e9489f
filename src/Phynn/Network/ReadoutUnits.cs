using Phynn.Simulation;
using Phynn.Simulation.Probing;

namespace Phynn.Network;

/// <summary>
/// A saved readout is for the samples y in the user's units, and a running one for (y − offset)/size. Both give the
/// same scores: w·y + b = (w·size)·held + (b + w·offset).
/// </summary>
internal static class ReadoutUnits
{
    public static void ToKernel(Setup setup, Span<float> weights, Span<float> bias) =>
        Convert(setup, weights, bias, scale => scale);

    public static void ToUser(Setup setup, Span<float> weights, Span<float> bias) =>
        Convert(setup, weights, bias, scale => new Scale(1 / scale.Size, -scale.Offset / scale.Size));

    private static void Convert(Setup setup, Span<float> weights, Span<float> bias, Func<Scale, Scale> direction)
    {
        for (var row = 0; row < bias.Length && setup.Scales != Scales.None; row++)
        {
            var shift = 0.0;
            foreach (var output in setup.System.Outputs)
            {
                var (scale, length) = (direction(setup.Scales.OfOutput(output)), setup.SamplesOf(output));
                foreach (ref var weight in weights[..length])
                {
                    (shift, weight) = (shift + (weight * scale.Offset), (float)(weight * scale.Size));
                }

                weights = weights[length..];
            }

            bias[row] = (float)(bias[row] + shift);
        }
    }
}
