using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Analysis;

/// <summary>
/// How far a trained device is from linear over the drives of its data, without noise. A linear device answers the
/// mean of two examples a and b with the mean of their samples s. This is the rms of s(½(a + b)) − ½(s(a) + s(b)),
/// over that of ½(s(a) − s(b)). It is NaN if the samples do not vary.
/// </summary>
internal static class Nonlinearity
{
    private const int Pairs = 16;

    public static double Of(Architecture architecture, Weights weights, Examples examples)
    {
        var triples = Triples(examples);
        var quiet = architecture with { Setup = Probe.Quiet(architecture.Setup) };
        using var workers = new Workers(1);
        var network = PhysicalNetwork.Of(quiet, weights, LaneArray.Lanes, workers);
        var table = new Evaluation(network, network.Simulator([])).Samples(triples, default, default);

        var (samples, bend, span) = (quiet.Setup.Samples, 0.0, 0.0);
        for (var first = 0; first < table.Length; first += 3 * samples)
        {
            for (var i = first; i < first + samples; i++)
            {
                double a = table[i], b = table[i + samples], middle = table[i + (2 * samples)];
                bend += Math.Pow(middle - ((a + b) / 2), 2);
                span += Math.Pow((a - b) / 2, 2);
            }
        }

        return span > 0 ? Math.Sqrt(bend / span) : double.NaN;
    }

    // a, b and their mean, for pairs that lie half of the examples apart.
    private static Examples Triples(Examples examples)
    {
        var features = examples.Features;
        var values = new float[3 * Pairs * features];
        for (var pair = 0; pair < Pairs; pair++)
        {
            var triple = values.AsSpan(3 * pair * features, 3 * features);
            examples.Read((int)((long)pair * examples.Count / (2 * Pairs)), triple[..features]);
            examples.Read((int)((long)(pair + Pairs) * examples.Count / (2 * Pairs)), triple.Slice(features, features));
            for (var j = 0; j < features; j++)
            {
                triple[(2 * features) + j] = (triple[j] / 2) + (triple[features + j] / 2);
            }
        }

        return new Examples(values, 3 * Pairs, features);
    }
}
