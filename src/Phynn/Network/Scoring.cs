using Phynn.Data;

namespace Phynn.Network;

/// <summary>What scores, laid out [example][output], amount to.</summary>
internal static class Scoring
{
    /// <summary>
    /// The accuracy, or the NRMSE: each target's rms error over its standard deviation, averaged over targets.
    /// </summary>
    public static double Of(DataSchema schema, Examples examples, float[] scores)
    {
        var outputs = schema.Outputs;
        if (examples.Labels is { } labels)
        {
            return (double)Classes(scores, outputs).Where((predicted, i) => predicted == labels[i])
                .Count() / examples.Count;
        }

        var squares = new double[outputs];
        for (var i = 0; i < scores.Length; i++)
        {
            squares[i % outputs] += Math.Pow((double)scores[i] - examples.Targets![i], 2);
        }

        var spread = TargetScale.Of(examples, outputs).Spread;
        return squares.Select((sum, output) => Math.Sqrt(sum / examples.Count) / spread[output]).Average();
    }

    public static int[] Classes(float[] scores, int outputs)
    {
        var classes = new int[scores.Length / outputs];
        for (var example = 0; example < classes.Length; example++)
        {
            var row = scores.AsSpan(example * outputs, outputs);
            for (var output = 1; output < outputs; output++)
            {
                classes[example] = row[output] > row[classes[example]] ? output : classes[example];
            }
        }

        return classes;
    }

    public static float[] Probabilities(float[] scores, int outputs) => [.. scores.Chunk(outputs).SelectMany(row =>
    {
        var largest = row.Max();
        var sum = row.Sum(score => Math.Exp(score - largest));
        return row.Select(score => (float)(Math.Exp(score - largest) / sum));
    })];
}
