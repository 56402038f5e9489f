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
        (examples, scores) = Scored(schema, examples, scores);
        return examples.Count == 0 ? double.NaN
            : examples.Labels is { } labels
                ? (double)Classes(scores, schema.Outputs).Where((predicted, i) => predicted == labels[i]).Count()
                    / examples.Count
            : RelativeErrors(schema.Outputs, examples, scores).Average();
    }

    /// <summary>Each target's mean squared error over its variance, averaged over targets. Null for classes.</summary>
    public static double? Nmse(DataSchema schema, Examples examples, float[] scores)
    {
        (examples, scores) = Scored(schema, examples, scores);
        return examples.Targets is null || examples.Count == 0
            ? null
            : RelativeErrors(schema.Outputs, examples, scores).Average(error => error * error);
    }

    /// <summary>How many examples a score rests on.</summary>
    public static int Count(DataSchema schema, Examples examples) => schema.Stream is not { } stream
        ? examples.Count
        : ScoredRows(stream, examples).Sum(rows => stream.LabelsSeries ? 1 : rows.Count);

    /// <summary>Refuses a stream that is all washout, or has no target after it.</summary>
    public static void RequireScored(DataSchema schema, Examples examples, string what)
    {
        if (Count(schema, examples) == 0)
        {
            var washout = $"the washout of {Quoted.Count(schema.Stream?.Washout ?? 0, "row")}";
            var cause = Count(schema, examples.WithTargets(null, null)) == 0
                ? $"no series is longer than {washout}. Lower data.washout, or give longer series."
                : $"none has a target after {washout}. Lower data.washout, or give more targets.";
            throw new InputException($"No row of {what} is left to score: {cause}");
        }
    }

    /// <summary>
    /// The examples that a score rests on, with their scores. Of a stream, those are the rows with a target after
    /// each washout; or where a series has one target, each series, with the mean of those rows' scores.
    /// </summary>
    public static (Examples Examples, float[] Scores) Scored(DataSchema schema, Examples examples, float[] scores)
    {
        if (schema.Stream is not { } stream)
        {
            return (examples, scores);
        }

        var (outputs, chosen, kept) = (schema.Outputs, new List<int>(), new List<float>());
        foreach (var (first, count) in ScoredRows(stream, examples))
        {
            chosen.AddRange(Enumerable.Range(first, stream.LabelsSeries ? 1 : count));
            kept.AddRange(!stream.LabelsSeries
                ? scores.AsSpan(first * outputs, count * outputs)
                : Enumerable.Range(0, outputs)
                    .Select(output => Enumerable.Range(first, count).Average(row => scores[(row * outputs) + output]))
                    .ToArray());
        }

        return (examples.Select(chosen), [.. kept]);
    }

    /// <summary>Whether each row of a stream is among those that a score rests on.</summary>
    public static bool[] Marks(StreamShape stream, Examples rows)
    {
        var marks = new bool[rows.Count];
        foreach (var (first, count) in ScoredRows(stream, rows))
        {
            marks.AsSpan(first, count).Fill(true);
        }

        return marks;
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

    public static float[] Probabilities(float[] scores, int outputs)
    {
        float[] probabilities = [.. scores];
        for (var first = 0; first < scores.Length; first += outputs)
        {
            Softmax(probabilities.AsSpan(first, outputs));
        }

        return probabilities;
    }

    /// <summary>From one example's logits to its probabilities.</summary>
    public static void Softmax(Span<float> row)
    {
        var (largest, sum) = (float.NegativeInfinity, 0.0);
        foreach (var score in row)
        {
            largest = Math.Max(largest, score);
        }

        foreach (var score in row)
        {
            sum += Math.Exp(score - largest);
        }

        foreach (ref var score in row)
        {
            score = (float)(Math.Exp(score - largest) / sum);
        }
    }

    // A series that goes on from rows that were played before it has had that much of its washout.
    private static IEnumerable<(int First, int Count)> ScoredRows(StreamShape stream, Examples examples)
    {
        var series = examples.Series ?? SeriesBounds.One(examples.Count);
        for (var index = 0; index < series.Count; index++)
        {
            var washout = Math.Max(0, stream.Washout - (index == 0 ? examples.PastRows : 0));
            var end = series.Start(index + 1);
            for (var first = series.Start(index) + Math.Min(washout, series.Length(index)); first < end;)
            {
                var gap = examples.Lacking.IsEmpty ? -1 : examples.Lacking[first..end].IndexOf(true);
                var count = gap < 0 ? end - first : gap;
                if (count > 0)
                {
                    yield return (first, count);
                }

                first += count + 1;
            }
        }
    }

    private static IEnumerable<double> RelativeErrors(int outputs, Examples examples, float[] scores)
    {
        var squares = new double[outputs];
        for (var i = 0; i < scores.Length; i++)
        {
            squares[i % outputs] += Math.Pow((double)scores[i] - examples.Targets![i], 2);
        }

        var spread = TargetScale.Of(examples, outputs).Spread;
        return squares.Select((sum, output) => Math.Sqrt(sum / examples.Count) / spread[output]);
    }
}
