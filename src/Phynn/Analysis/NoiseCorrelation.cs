using MathNet.Numerics.Statistics;
using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;

namespace Phynn.Analysis;

/// <summary>
/// C: Pearson's correlation between noisy repeats of one example over the readout's samples, averaged over the pairs
/// of repeats and the first examples. It is 1 for a system that noise does not disturb.
/// </summary>
internal static class NoiseCorrelation
{
    private const int MostExamples = 112;

    public static double Of(
        Architecture architecture, Weights weights, Examples examples, Workers workers, long seed, int repeats = 4,
        IDevice? device = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(repeats, 2);
        var network = PhysicalNetwork.Of(architecture, weights, MostExamples, workers);
        var evaluation = new Evaluation(network, device ?? network.Simulator([]));
        var few = examples.First(MostExamples);
        network.Inputs.Expect(few);
        var runs = Enumerable.Range(0, repeats)
            .Select(
                repeat => evaluation.Samples(few, RandomStream.For(seed, "repeats").Fork(repeat), default))
            .Select(table => table.Select(value => (double)value).Chunk(architecture.Setup.Samples).ToList())
            .ToList();
        return runs.SelectMany((run, i) => runs.Take(i).SelectMany(other => run.Zip(other, Correlation.Pearson)))
            .Average();
    }
}
