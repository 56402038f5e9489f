using MathNet.Numerics.Statistics;
using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;

namespace Phynn.Analysis;

/// <summary>
/// How alike noisy repeats of one example are over the readout's samples, averaged over the pairs of repeats and the
/// first examples.
/// </summary>
/// <param name="Pearson">Pearson's correlation. It is 1 for a system that noise does not disturb.</param>
/// <param name="Published">
/// The paper's C = ⟨r·r′⟩/(σσ′). It keeps the means in the product, and so can exceed 1.
/// </param>
internal sealed record NoiseCorrelation(double Pearson, double Published)
{
    private const int MostExamples = 112;

    public static NoiseCorrelation Of(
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
        var pairs = runs.SelectMany((run, i) => runs.Take(i).SelectMany(other => run.Zip(other))).ToList();
        return new NoiseCorrelation(
            pairs.Average(pair => Correlation.Pearson(pair.First, pair.Second)),
            pairs.Average(pair => WithMeans(pair.First, pair.Second)));
    }

    private static double WithMeans(double[] a, double[] b) =>
        a.Zip(b, (x, y) => x * y).Average() / (a.PopulationStandardDeviation() * b.PopulationStandardDeviation());
}
