using MathNet.Numerics.LinearAlgebra;
using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;

namespace Phynn.Analysis;

/// <summary>
/// The linear model of a regression, at the exact minimum of its loss. The lags of a smooth series are so nearly alike
/// that Adam stops far from it: at an NRMSE of 0.29 against 0.11, six steps ahead on Mackey and Glass's series.
/// </summary>
internal static class LeastSquares
{
    // With fewer examples for each weight, the exact minimum fits their noise.
    private const int ExamplesPerFeature = 5;
    private const double MostProducts = 1e9;

    // On the correlations' diagonal. It is about the rounding of the inputs, and lets two features be the same.
    private const double Ridge = 1e-12;

    public static bool Suits(Examples train) => train.Targets is not null
        && train.Count >= (long)ExamplesPerFeature * train.Features
        && train.Count * Math.Pow(train.Features, 2) <= MostProducts;

    /// <summary>[example][output] for the test examples.</summary>
    public static float[] Predict(Examples train, Examples test, CancellationToken cancellation)
    {
        var (features, outputs) = (train.Features, train.Targets!.Length / train.Count);
        var (mean, raw, x) = (TargetScale.Of(train, outputs).Mean, new float[features], new double[features]);
        double[] scale = [.. train.Moments.Variance.Select(variance => variance > 0 ? 1 / Math.Sqrt(variance) : 0)];
        void Read(Examples examples, int index)
        {
            examples.Read(index, raw);
            for (var j = 0; j < features; j++)
            {
                x[j] = (raw[j] - train.Moments.Mean[j]) * scale[j];
            }
        }

        // The sums of x·xᵀ and of x·(y − mean)ᵀ, column by column.
        var sums = new double[(features + outputs) * features];
        for (var i = 0; i < train.Count; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            Read(train, i);
            for (var j = 0; j < features + outputs; j++)
            {
                var factor = j < features ? x[j] : train.Targets[(i * outputs) + j - features] - mean[j - features];
                LaneMath.AddScaled(x, factor, sums.AsSpan(j * features, features));
            }
        }

        for (var j = 0; j < features; j++)
        {
            sums[j * (features + 1)] += Ridge * train.Count;
        }

        var weights = Matrix<double>.Build.Dense(features, features, sums[..(features * features)]).LU()
            .Solve(Matrix<double>.Build.Dense(features, outputs, sums[(features * features)..]));
        var predictions = new float[test.Count * outputs];
        for (var i = 0; i < predictions.Length; i++)
        {
            Read(test, i / outputs);
            var sum = mean[i % outputs];
            for (var j = 0; j < features; j++)
            {
                sum += weights[j, i % outputs] * x[j];
            }

            predictions[i] = (float)sum;
        }

        return predictions;
    }
}
