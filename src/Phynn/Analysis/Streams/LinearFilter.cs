using Phynn.Data;

namespace Phynn.Analysis.Streams;

/// <summary>
/// The rival of a stream: a linear model that is shown each row with those just before it, or for a labelled series
/// the means of its parts. Its size follows from the training data, and not from the device.
/// </summary>
internal sealed class LinearFilter(DataSchema schema, Examples train, double smoothing, CancellationToken cancellation)
{
    private const int MostLags = 50;
    private const int MostParts = 16;
    private const int MostWeights = 256;
    private const int ExamplesPerWeight = 5;

    // Evenly spaced rows of a longer stream fit as good a filter, in a tenth of a second.
    private const double MostProducts = 2e8;

    private int Outputs => schema.Outputs;

    /// <summary>[row][output]. Each row of a labelled series has that series' scores.</summary>
    public float[] Scores(Examples test) => schema.Stream!.LabelsSeries ? OfSeries(test) : OfRows(test);

    // The rows that have enough rows before them, as windows that overlap.
    private static (Examples Windows, int[] Rows) Lagged(Examples rows, int length)
    {
        var lead = Math.Min(rows.PastRows, length - 1);
        var led = lead > 0 ? rows.AfterPast(lead) : rows;
        var (series, width) = (led.Series!, led.Features);
        var values = new float[checked(led.Count * width)];
        for (var row = 0; row < led.Count; row++)
        {
            led.Read(row, values.AsSpan(row * width, width));
        }

        int[] firsts = [.. Enumerable.Range(0, series.Count).SelectMany(index =>
            Enumerable.Range(series.Start(index), Math.Max(0, series.Length(index) - length + 1)))];
        var lasts = Array.ConvertAll(firsts, first => first + length - 1 - lead);
        var answers = rows.Select(lasts);
        var windows = new Examples(values, led.Count, width)
            .Windows(firsts, length, SeriesBounds.One(firsts.Length), rows.Timeline!);
        return (windows.WithTargets(answers.Labels, answers.Targets), lasts);
    }

    private static Examples Means(Examples rows, int parts)
    {
        var (series, width) = (rows.Series!, rows.Features);
        var (values, row) = (new float[series.Count * parts * width], new float[width]);
        for (var cell = 0; cell < series.Count * parts; cell++)
        {
            var (index, part) = Math.DivRem(cell, parts);
            var first = (int)((long)part * series.Length(index) / parts);
            var end = Math.Max(first + 1, (int)((part + 1L) * series.Length(index) / parts));
            for (var k = first; k < end; k++)
            {
                rows.Read(series.Start(index) + k, row);
                for (var j = 0; j < width; j++)
                {
                    values[(cell * width) + j] += row[j] / (end - first);
                }
            }
        }

        var answers = rows.Select([.. Enumerable.Range(0, series.Count).Select(series.Start)]);
        return new Examples(values, series.Count, parts * width, answers.Labels, answers.Targets);
    }

    private int Length(int examples, int most) => Math.Clamp(
        Math.Min(MostWeights, examples / ExamplesPerWeight) / train.Features,
        1,
        Math.Clamp(train.Series!.MedianLength() / 2, 1, most));

    // A row that is scored before the filter is full is answered by a shorter one, which the washout fills.
    private float[] OfRows(Examples test)
    {
        var scores = new float[test.Count * Outputs];
        var longest = Length(train.Count - train.Lacking.Count(true), MostLags);
        var isFull = test.Series!.Count == 1 && test.PastRows >= longest;
        var shortest = isFull ? longest : Math.Min(longest, schema.Stream!.Washout + 1);
        foreach (var length in new[] { shortest, longest }.Distinct())
        {
            var (windows, rows) = Lagged(test, length);
            var known = Lagged(train, length).Windows.Targeted();
            var answers = known.Count > 0 ? Answer(known, windows) : [];
            for (var i = 0; i < answers.Length / Outputs; i++)
            {
                Array.Copy(answers, i * Outputs, scores, rows[i] * Outputs, Outputs);
            }
        }

        return scores;
    }

    private float[] OfSeries(Examples test)
    {
        var (scores, parts) = (new float[test.Count * Outputs], Length(train.Series!.Count, MostParts));
        var answers = Answer(Means(train, parts), Means(test, parts));
        for (var row = 0; row < test.Count; row++)
        {
            Array.Copy(answers, test.Series!.Of(row) * Outputs, scores, row * Outputs, Outputs);
        }

        return scores;
    }

    private float[] Answer(Examples known, Examples asked)
    {
        var all = known.Count;
        var most = Math.Max(ExamplesPerWeight * known.Features, (int)(MostProducts / Math.Pow(known.Features, 2)));
        if (all > most)
        {
            known = known.Select(Split.Evenly(all, most));
        }

        var scaling = Scaling.Learn(known, new DataSchema { Task = schema.Task, Features = known.Features });
        return LinearModel.Scores(Outputs, scaling, known, asked, smoothing, cancellation);
    }
}
