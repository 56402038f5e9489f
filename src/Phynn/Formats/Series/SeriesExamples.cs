using Phynn.Data;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Series;

/// <summary>
/// From the rows of series to windows, a stream's rows or whole series. Nothing crosses from one series to the next.
/// </summary>
internal sealed class SeriesExamples(Part part, DataSchema schema, Reading reading)
{
    /// <param name="rows">The inputs of each row, which may be overwritten.</param>
    /// <param name="labels">For each row or each series, as the part has them.</param>
    /// <param name="targets">The same for quantities.</param>
    /// <param name="fills">Whether a missing value becomes the one before it.</param>
    /// <param name="pastTheEnd">Whether to go on to targets beyond a series' end, which are NaN or −1.</param>
    public Examples Of(Examples rows, int[]? labels, float[]? targets, bool fills, bool pastTheEnd)
    {
        var series = part.Table?.Series ?? SeriesBounds.One(rows.Count);
        NoteOtherSampling(series);
        if (fills)
        {
            RepeatIntoGaps(rows, series);
        }

        Delay(rows, series, Delayed(schema));
        rows = rows.InSeries(series);
        if (schema.LabelsSeries)
        {
            labels = SeriesTargets.ForSeries(labels, part, series);
            targets = SeriesTargets.ForSeries(targets, part, series);
            rows = schema.Spectrum is { } spectrum ? Spectrogram.Of(rows, spectrum, part.Place) : rows;
        }

        if (schema.Steps is { } steps)
        {
            return WholeSeries.Of(rows, steps, part.Place).WithTargets(labels, targets);
        }

        if (schema.LabelsSeries || part.LabelsSeries)
        {
            labels = SeriesTargets.ForRows(labels, rows.Series!);
            targets = SeriesTargets.ForRows(targets, rows.Series!);
        }

        return Cut(rows.WithTargets(labels, targets), schema.Span!, pastTheEnd);
    }

    private void NoteOtherSampling(SeriesBounds series)
    {
        if (schema.Interval is not { } usual || part.Table?.Time is not { } time
            || time.Interval(series) is not { } own)
        {
            return;
        }

        var (from, to) = (time.UnitOfValues, schema.TimeUnit);
        var factor = from is null || to is null ? 1 : UnitScale.Factor(from, to);
        if (factor is null || Math.Abs((own * factor.Value) - usual) > 0.11 * usual)
        {
            static string Show(double step, string? unit) =>
                FormattableString.Invariant($"{step:G4} {Quoted.Plain(unit ?? "")}").TrimEnd();
            reading.Note(
                part.Place,
                $"its rows are {Show(own, from)} apart in time, and those of training {Show(usual, to)}. A model "
                + $"counts rows, so resample it{(from is null || to is null ? " unless only the unit differs" : "")}.");
        }
    }

    private static void RepeatIntoGaps(Examples rows, SeriesBounds series)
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

    /// <summary>The features that would give a row's own target away, and so come from the row before.</summary>
    public static int[] Delayed(DataSchema schema) => schema.Span is not { Horizon: 0, LabelsSeries: false }
        ? []
        :
        [
            .. schema.Columns
                .SelectMany(column => Enumerable.Repeat(schema.TargetNames.Contains(column.Name), column.Width))
                .Index().Where(feature => feature.Item).Select(feature => feature.Index),
        ];

    // Moves these features one row on. A series' first row has no past, so it gets NaN.
    private static void Delay(Examples rows, SeriesBounds series, int[] features)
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

    private Examples Cut(Examples rows, Windowing span, bool pastTheEnd)
    {
        var series = rows.Series!;
        var reach = span.Length - 1 + span.Horizon;
        var needed = pastTheEnd ? span.Length : reach + 1;
        var counts = Array.ConvertAll(series.Lengths(), length => Math.Max(0, length - needed + 1));
        CheckLengths(counts, series, span, needed);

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

        var time = schema.Spectrum is null ? part.Table?.Time : null;
        var timeline = new Timeline(series, rows.Features, reach) { Time = time, Names = part.Names };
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

    private void CheckLengths(int[] counts, SeriesBounds series, Windowing span, int needed)
    {
        var (tooShort, place) = (counts.Count(0), part.Place);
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
