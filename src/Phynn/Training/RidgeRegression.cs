using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;
using Doubles = System.Numerics.Vector<double>;

namespace Phynn.Training;

/// <summary>
/// ELM's readout in closed form: it minimises the mean squared error plus ridge·|w|², with no penalty on the bias.
/// A class's target is 1, and 0 for the others.
/// </summary>
internal sealed class RidgeRegression
{
    private readonly TrainingJob job;
    private readonly PhysicalNetwork network;
    private readonly TargetScale scale;
    private readonly int samples;
    private readonly int outputs;
    private readonly int width;

    // Of each example's [samples, 1, targets]. Only the lower triangle of their products is summed.
    private readonly double[] rows;
    private readonly double[] products;

    private RidgeRegression(TrainingJob job, PhysicalNetwork network, TargetScale scale)
    {
        (this.job, this.network, this.scale) = (job, network, scale);
        (samples, outputs) = (job.Architecture.Setup.Samples, job.Architecture.Schema.Outputs);
        width = samples + 1 + outputs;
        rows = new double[network.Workspace.Capacity * width];
        products = new double[MemoryLimit.RequireArray(
            (double)width * width, sizeof(double), "Ridge regression",
            "Read out fewer samples, or leave out training.ridge.")];
    }

    public static double Bytes(int samples) => 3.0 * samples * samples * sizeof(double);

    /// <summary>Plays the training examples, sets the readout, and plays them again to score it.</summary>
    public static BatchResult Fit(
        TrainingJob job, PhysicalNetwork network, IDevice device, Loss loss, CancellationToken cancellation)
    {
        var (ridge, evaluation) = (new RidgeRegression(job, network, loss.Scale), new Evaluation(network, device));
        var random = RandomStream.For(job.Settings.Seed, "training");
        evaluation.Run(job.Train, random, [new BatchStage(ridge.Add)], cancellation);
        ridge.Solve();

        var (sum, correct) = (0.0, 0);
        var tally = new BatchStage(_ => (sum, correct) = (sum + loss.Sum, correct + loss.Correct));
        evaluation.Run(job.Train, random, [network.ReadOut(), loss.Error(), tally], cancellation);
        return new BatchResult(job.Train.Count, sum, correct, double.NaN);
    }

    [MethodImpl(Simd.Hot)]
    public static void AddScaled(double factor, ReadOnlySpan<double> x, Span<double> sum)
    {
        var source = MemoryMarshal.Cast<double, Doubles>(x);
        var target = MemoryMarshal.Cast<double, Doubles>(sum);
        for (var i = 0; i < source.Length; i++)
        {
            target[i] += factor * source[i];
        }

        for (var i = source.Length * Doubles.Count; i < x.Length; i++)
        {
            sum[i] += factor * x[i];
        }
    }

    private void Add(Batch batch)
    {
        var (first, count) = (batch.Indices.Span[0], batch.Count);
        var values = new float[samples];
        for (var example = 0; example < count; example++)
        {
            network.Readout.ReadSamples(example, values);
            var row = rows.AsSpan(example * width, width);
            for (var i = 0; i < width; i++)
            {
                row[i] = i < samples ? values[i] : i == samples ? 1 : Target(first + example, i - samples - 1);
            }
        }

        network.Workspace.Workers.For(width, (i, _) =>
        {
            for (var example = 0; example < count; example++)
            {
                AddScaled(
                    rows[(example * width) + i],
                    rows.AsSpan(example * width, i + 1),
                    products.AsSpan(i * width, i + 1));
            }
        });
    }

    private double Target(int example, int output) => job.Train.Labels is { } labels
        ? labels[example] == output ? 1 : 0
        : scale.Standardise(job.Train.Targets![(example * outputs) + output], output);

    private double Mean(int i, int j) => products[(Math.Max(i, j) * width) + Math.Min(i, j)] / job.Train.Count;

    private double Covariance(int i, int j) => Mean(i, j) - (Mean(i, samples) * Mean(j, samples));

    private void Solve()
    {
        // The floor, far under float32's own noise, keeps the matrix positive definite when the ridge is zero.
        var floor = 1e-12 * Enumerable.Range(0, samples).Average(i => Mean(i, i));
        var penalty = Math.Max(job.Settings.Ridge!.Value, Math.Max(floor, 1e-100));
        if (!double.IsFinite(penalty))
        {
            throw Divergence.OfScores(job.Architecture.Setup.System);
        }

        var gram = Matrix<double>.Build.Dense(samples, samples, (i, j) => Covariance(i, j) + (i == j ? penalty : 0));
        var solution = gram.Cholesky()
            .Solve(Matrix<double>.Build.Dense(samples, outputs, (i, l) => Covariance(i, samples + 1 + l)));

        var readout = network.Readout;
        var weights = readout.Values(readout.Weights);
        for (var output = 0; output < outputs; output++)
        {
            var bias = Mean(samples + 1 + output, samples);
            for (var i = 0; i < samples; i++)
            {
                weights[(output * samples) + i] = (float)solution[i, output];
                bias -= weights[(output * samples) + i] * Mean(i, samples);
            }

            readout.Values(readout.Bias)[output] = (float)bias;
        }
    }
}
