using Phynn.Data;
using Phynn.Formats.Sources;

namespace Phynn.Formats.Series;

/// <summary>From the rows of series to windows, or to a stream's rows. Nothing crosses from one series to the next.</summary>
internal static class SeriesExamples
{
    /// <summary>Overwrites each NaN with the value in the row before, within its series.</summary>
    public static void RepeatIntoGaps(Examples rows, SeriesBounds series)
    {
        for (var index = 0; index < series.Count; index++)
        {
            for (var i = series.Start(index) + 1; i < series.Start(index + 1); i++)
            {
                var row = rows.Writable(i);
                for (var j = 0; j < row.Length; j++)
                {
                    row[j] = float.IsNaN(row[j]) ? rows.Floats(i - 1)[j] : row[j];
                }
            }
        }
    }

    /// <summary>The features of a row that would give its own target away, and so must come from the row before.</summary>
    public static int[] Delayed(DataSchema schema) => schema.Span?.Horizon != 0
        ? []
        :
        [
            .. schema.Columns
                .SelectMany(column => Enumerable.Repeat(schema.TargetNames.Contains(column.Name), column.Width))
                .Index().Where(feature => feature.Item).Select(feature => feature.Index),
        ];

    /// <summary>Moves these features one row on. A series' first row has no past, so it gets NaN.</summary>
    public static void Delay(Examples rows, SeriesBounds series, int[] features)
    {
        for (var index = 0; index < series.Count && features.Length > 0; index++)
        {
            for (var i = series.Start(index + 1) - 1; i >= series.Start(index); i--)
            {
                foreach (var j in features)
                {
                    rows.Writable(i)[j] = i > series.Start(index) ? rows.Floats(i - 1)[j] : float.NaN;
                }
            }
        }
    }

    /// <param name="rows">With a target for each row, or with none.</param>
    /// <param name="span">The rows in an example, and how far after them its target lies.</param>
    /// <param name="part">What they were read from.</param>
    /// <param name="pastTheEnd">Whether to go on to targets beyond a series' end, which are NaN or −1.</param>
    /// <param name="reading">Hears of series that are too short.</param>
    public static Examples Cut(Examples rows, Windowing span, Part part, bool pastTheEnd, Reading reading)
    {
        var series = rows.Series!;
        var reach = span.Length - 1 + span.Horizon;
        var needed = pastTheEnd ? span.Length : reach + 1;
        var counts = Array.ConvertAll(series.Lengths(), length => Math.Max(0, length - needed + 1));
        CheckLengths(counts, series, span, needed, part.Place, reading);

        var (total, outputs) = (counts.Sum(), (rows.Targets?.Length ?? 0) / rows.Count);
        var firsts = new int[total];
        var labels = rows.Labels is null ? null : new int[total];
        var targets = rows.Targets is null ? null : new float[total * outputs];
        labels.AsSpan().Fill(-1);
        targets.AsSpan().Fill(float.NaN);
        for (int index = 0, at = 0; index < series.Count; at += counts[index++])
        {
            var (start, known) = (series.Start(index), series.Length(index) - reach);
            for (var i = 0; i < counts[index]; i++)
            {
                firsts[at + i] = start + i;
            }

            if (known > 0)
            {
                rows.Labels?.AsSpan(start + reach, known).CopyTo(labels.AsSpan(at));
                rows.Targets?.AsSpan((start + reach) * outputs, known * outputs).CopyTo(targets.AsSpan(at * outputs));
            }
        }

        var timeline = new Timeline(series, rows.Features, reach) { Time = part.Table?.Time, Names = part.Names };
        return rows.Windows(firsts, span.Length, new SeriesBounds([.. counts.Where(count => count > 0)]), timeline)
            .WithTargets(labels, targets);
    }

    /// <summary>The series of the examples that are kept. A stream starts afresh after a row that it lacks.</summary>
    public static SeriesBounds Remaining(SeriesBounds series, List<int> kept, DataSchema schema)
    {
        var breaksAtGaps = schema.Stream is { LabelsSeries: false };
        List<int> lengths = [];
        for (var i = 0; i < kept.Count; i++)
        {
            if (i == 0 || series.Of(kept[i]) != series.Of(kept[i - 1]) || (breaksAtGaps && kept[i] > kept[i - 1] + 1))
            {
                lengths.Add(0);
            }

            lengths[^1]++;
        }

        return new SeriesBounds(lengths);
    }

    private static void CheckLengths(
        int[] counts, SeriesBounds series, Windowing span, int needed, string place, Reading reading)
    {
        var tooShort = counts.Count(0);
        if (tooShort == counts.Length)
        {
            var held = $"{(series.Count == 1 ? "it" : "its longest series")} has "
                + Quoted.Count(series.Lengths().Max(), "row");
            throw new InputException(reading.IsStream
                ? $"{place}: {held}, and a horizon of {span.Horizon} needs {needed}. Give a longer series."
                : $"{place}: {held}, and a window of {span.Length} with a horizon of {span.Horizon} needs {needed}. "
                    + "Give a longer series, or a smaller data.window.");
        }

        if (tooShort > 0)
        {
            reading.Note(place, $"left out {tooShort} of {counts.Length} series, for having under {needed} rows.");
        }
    }
}
