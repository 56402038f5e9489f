using System.Runtime.CompilerServices;
using MathNet.Numerics;
using Phynn.Numerics;

namespace Phynn.Training;

/// <summary>z = w·x + bias, with a row of w for each output.</summary>
internal sealed record LinearMap(double[][] Weights, double[] Bias);

/// <summary>
/// The means and covariances of samples x and targets y over some examples. They give the best linear readout, and the
/// error that any other would make. A class's target is 1, and 0 for the others.
/// </summary>
internal sealed class NormalEquations
{
    // The logit of a class that has no example.
    private const double Never = -100;

    private readonly int samples;
    private readonly double[] mean;
    private readonly double[] covariance;
    private readonly double[][] cross;
    private readonly double[] targetMean;
    private readonly double[] targetVariance;
    private readonly bool discriminates;

    /// <param name="products">The lower triangle of Σ v vᵀ, where v = [x, 1, y].</param>
    /// <param name="samples">The length of x.</param>
    /// <param name="outputs">That of y.</param>
    /// <param name="discriminates">
    /// Whether y marks classes, and the readout is their linear discriminant. That spans the same directions as the
    /// regression on y, which alone would hide a class that lies between two others. Its scores are logits.
    /// </param>
    [MethodImpl(Simd.Hot)]
    public NormalEquations(double[] products, int samples, int outputs, bool discriminates)
    {
        (this.samples, this.discriminates) = (samples, discriminates);
        var size = samples + 1 + outputs;
        Count = products[(samples * size) + samples];
        var share = Count > 0 ? 1 / Count : 0;
        mean = Array.ConvertAll(products[(samples * size)..((samples * size) + samples)], sum => share * sum);
        (cross, targetMean, targetVariance) = (new double[outputs][], new double[outputs], new double[outputs]);
        for (var output = 0; output < outputs; output++)
        {
            var row = (samples + 1 + output) * size;
            var y = targetMean[output] = share * products[row + samples];
            targetVariance[output] = (share * products[row + samples + 1 + output]) - (y * y);
            cross[output] = new double[samples];
            for (var i = 0; i < samples; i++)
            {
                cross[output][i] = (share * products[row + i]) - (y * mean[i]);
            }
        }

        covariance = new double[samples * samples];
        for (var i = 0; i < samples; i++)
        {
            MeanSquare += share * products[(i * size) + i] / samples;
            Variance += ((share * products[(i * size) + i]) - (mean[i] * mean[i])) / samples;
            for (var j = 0; j <= i; j++)
            {
                covariance[(i * samples) + j] = (share * products[(i * size) + j]) - (mean[i] * mean[j]);
            }
        }

        for (var label = 0; discriminates && label < outputs; label++)
        {
            Separate(cross[label], targetMean[label]);
        }
    }

    /// <summary>Of the examples.</summary>
    public double Count { get; }

    /// <summary>Of each sample.</summary>
    public IReadOnlyList<double> Mean => mean;

    /// <summary>Of a sample, on average.</summary>
    public double MeanSquare { get; }

    /// <inheritdoc cref="MeanSquare"/>
    public double Variance { get; }

    /// <summary>Minimises the error plus penalty·|w|². Null if rounding leaves that without a minimum.</summary>
    public LinearMap? Solve(double penalty, Cholesky factor)
    {
        if (!factor.TryFactor(covariance, penalty))
        {
            return null;
        }

        var map = new LinearMap([.. cross.Select(row => row.ToArray())], new double[cross.Length]);
        foreach (var (output, weights) in map.Weights.Index())
        {
            factor.Solve(weights);
            var y = targetMean[output];
            var atMean = !discriminates ? y : y > 0 ? Math.Log(y) - (Cholesky.Dot(weights, cross[output]) / 2) : Never;
            map.Bias[output] = atMean - Cholesky.Dot(weights, mean);
        }

        return map;
    }

    /// <summary>
    /// The mean squared error, summed over the outputs. For a discriminant, how often a class would lose to another if
    /// the scores were normal, which still tells two readouts apart where a count of errors cannot.
    /// </summary>
    public double Error(LinearMap map)
    {
        var spread = Array.ConvertAll(map.Weights, TimesCovariance);
        double Together(int a, int b) => Cholesky.Dot(map.Weights[a], spread[b]);
        double MeanScore(int output) => map.Bias[output] + Cholesky.Dot(map.Weights[output], mean);
        double Along(int output, int target) => Cholesky.Dot(map.Weights[output], cross[target]);

        var error = 0.0;
        for (var own = 0; own < cross.Length; own++)
        {
            error += discriminates ? 0 : Math.Max(0, Together(own, own) - (2 * Along(own, own)) + targetVariance[own])
                + Math.Pow(MeanScore(own) - targetMean[own], 2);
            for (var rival = 0; discriminates && rival < cross.Length; rival++)
            {
                var lead = MeanScore(own) + Along(own, own) - MeanScore(rival) - Along(rival, own);
                var variance = Together(own, own) + Together(rival, rival) - (2 * Together(own, rival));
                var loses = SpecialFunctions.Erfc(lead / Math.Sqrt(2 * Math.Max(variance, 1e-300))) / 2;
                error += rival == own ? 0 : targetMean[own] * loses;
            }
        }

        return error;
    }

    // Leaves the covariance within the classes, and makes the class's row the distance of its mean from that of all.
    [MethodImpl(Simd.Hot)]
    private void Separate(double[] row, double share)
    {
        for (var i = 0; share > 0 && i < samples; i++)
        {
            row[i] /= share;
            for (var j = 0; j <= i; j++)
            {
                covariance[(i * samples) + j] -= share * row[i] * row[j];
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private double[] TimesCovariance(double[] weights)
    {
        var product = new double[samples];
        for (var i = 0; i < samples; i++)
        {
            var row = covariance.AsSpan(i * samples, i + 1);
            product[i] += Cholesky.Dot(row, weights);
            for (var j = 0; j < i; j++)
            {
                product[j] += row[j] * weights[i];
            }
        }

        return product;
    }
}
