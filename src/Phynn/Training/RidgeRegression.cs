using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Training;

/// <summary>
/// The readout in closed form: it minimises the mean squared error plus ridge·|w|², with no penalty on the bias.
/// </summary>
internal static class RidgeRegression
{
    // Of the samples' mean square. Near float32's own noise, it keeps the matrix positive definite with no ridge.
    private const double Floor = 1e-12;

    public static double Bytes(int samples, int threads) => (7.0 + threads) * samples * samples * sizeof(double);

    public static double LeastPenalty(NormalEquations sums) => Math.Max(Floor * sums.MeanSquare, 1e-100);

    /// <summary>Plays the training examples, sets the readout, and plays them again to score it.</summary>
    public static BatchResult Fit(
        TrainingJob job, PhysicalNetwork network, IDevice device, Loss loss, CancellationToken cancellation)
    {
        var (sums, evaluation) = (new ReadoutSums(network, loss.Scale), new Evaluation(network, device));
        var (random, products) = (RandomStream.For(job.Settings.Seed, "training"), sums.Zeros());
        evaluation.Run(job.Train, random, sums.AddTo(products), cancellation);
        var equations = new NormalEquations(products, network.Readout.Samples, job.Architecture.Schema.Outputs, false);
        Set(network, equations, job.Settings.Ridge!.Value);
        return Tally(network, loss, stages => evaluation.Run(job.Train, random, stages, cancellation));
    }

    /// <summary>Solves for the network's readout.</summary>
    public static LinearMap Set(PhysicalNetwork network, NormalEquations equations, double ridge)
    {
        var readout = network.Readout;
        var map = equations.Solve(Math.Max(ridge, LeastPenalty(equations)), new Cholesky(readout.Samples))
            ?? throw Divergence.OfScores(network.Channels.System);
        for (var output = 0; output < map.Bias.Length; output++)
        {
            // The bias makes up for how each weight is rounded, and for the samples' standard form.
            var weights = readout.Values(readout.Weights)[(output * readout.Samples)..];
            var bias = map.Bias[output];
            foreach (var (i, weight) in map.Weights[output].Index())
            {
                var (centre, gain) = readout.Standard is { } standard ? (standard.Mean[i], standard.Gain[i]) : (0, 1);
                weights[i] = (float)(weight / gain);
                bias += (weight * equations.Mean[i]) - ((double)weights[i] * gain * (equations.Mean[i] - centre));
            }

            readout.Values(readout.Bias)[output] = (float)bias;
        }

        return map;
    }

    /// <summary>The loss of the readout on whatever is played through the stages.</summary>
    public static BatchResult Tally(PhysicalNetwork network, Loss loss, Action<Stage[]> play)
    {
        var total = BatchResult.None;
        play([network.ReadOut(), loss.Error(), new BatchStage(batch => total += BatchResult.Of(batch, loss))]);
        return total;
    }
}
