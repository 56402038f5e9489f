using Phynn.Data;
using Phynn.Network;

namespace Phynn.Analysis;

/// <summary>Two sets of answers to the same examples, compared example by example.</summary>
/// <param name="Score">The accuracy or the NRMSE of the first.</param>
/// <param name="Other">That of the second.</param>
/// <param name="Sigmas">
/// How far the first is ahead, in standard errors of the paired differences of their losses: Σd/√Σd². For classes, d
/// is 1, 0 or −1, and this is McNemar's test.
/// </param>
internal readonly record struct Comparison(double Score, double Other, double Sigmas)
{
    public static Comparison Of(DataSchema schema, Examples examples, float[] scores, float[] others)
    {
        var (own, other) = (Losses(schema, examples, scores), Losses(schema, examples, others));
        var (sum, squares) = (0.0, 0.0);
        for (var i = 0; i < own.Length; i++)
        {
            var lead = other[i] - own[i];
            (sum, squares) = (sum + lead, squares + (lead * lead));
        }

        return new Comparison(
            Scoring.Of(schema, examples, scores),
            Scoring.Of(schema, examples, others),
            squares > 0 ? sum / Math.Sqrt(squares) : 0);
    }

    // 1 for a wrong class, or the sum of the squared errors in standard units.
    private static double[] Losses(DataSchema schema, Examples examples, float[] scores)
    {
        (examples, scores) = Scoring.Scored(schema, examples, scores);
        var (losses, outputs) = (new double[examples.Count], schema.Outputs);
        if (examples.Labels is { } labels)
        {
            var classes = Scoring.Classes(scores, outputs);
            for (var i = 0; i < losses.Length; i++)
            {
                losses[i] = classes[i] == labels[i] ? 0 : 1;
            }

            return losses;
        }

        var spread = TargetScale.Of(examples, outputs).Spread;
        for (var i = 0; i < scores.Length; i++)
        {
            losses[i / outputs] += Math.Pow(((double)scores[i] - examples.Targets![i]) / spread[i % outputs], 2);
        }

        return losses;
    }
}
