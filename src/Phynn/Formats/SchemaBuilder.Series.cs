using Phynn.Data;
using Phynn.Formats.Series;
using Phynn.Formats.Tables;

namespace Phynn.Formats;

// What an example is when the rows are steps in time: a stream's row, a window, or a whole series.
internal sealed partial class SchemaBuilder
{
    // A forecast of everything would take a column of classes for a channel.
    private Column[] StreamTargets(Table table, Column[] features, Column[] usable)
    {
        var label = usable.Except(features).LastOrDefault(
            column => ColumnRoles.IsClassName(column.Name) || (column.HasText && table.Numbers(column) == 0));
        var targets = label is not null ? [label] : features.Length > 0 ? features : usable;
        if (usable.Length > 1)
        {
            reading.Note(
                table.Place,
                (label is null ? "no target was named, so every input is forecast." : $"took {label} as the target.")
                + " Choose with --target.");
        }

        return targets;
    }

    private static bool HoldForEachSeries(Table table, Column[] targets) =>
        table.Series is { Count: > 1 } series && targets.Length > 0 && Array.TrueForAll(
            targets, column => SeriesTargets.FirstChange(series, row => table[row, column]) < 0);

    private DataSchema WithSpan(DataSchema schema, Table table, bool forecasts, bool labelsSeries)
    {
        if (labelsSeries && options.Horizon > 0)
        {
            throw new InputException(
                $"{table.Place}: each series has one target, so data.horizon has no meaning. Leave it out.");
        }

        var horizon = options.Horizon ?? (forecasts ? 1 : 0);
        var isRecording = table.Series is not null && options.Series != "none";
        schema = options switch
        {
            { IsStream: true } => schema with { Stream = new StreamShape(horizon, labelsSeries) },
            { Window: { } length } when forecasts || labelsSeries =>
                schema with { Window = new Windowing(length, horizon) { LabelsSeries = labelsSeries } },
            { Window: { } length } => schema with { Window = WindowOf(length, schema.Task) },
            _ when forecasts || (isRecording && !labelsSeries) => schema with { Window = UsualWindow(table, horizon) },
            _ => schema,
        };
        return table is { Time: { } time, Series: { } series } && (schema.IsOfSeries || labelsSeries)
            ? schema with { Interval = time.Interval(series), TimeUnit = time.UnitOfValues }
            : schema;
    }

    private Windowing UsualWindow(Table table, int horizon)
    {
        var (count, rows) = (table.Series?.Count ?? 1, table.Series?.MedianLength() ?? table.Rows);
        var isShort = 2 * rows < 3 * DefaultWindow && reading.KnowsRecordings && table.Series is not null;
        var length = isShort ? Math.Max(1, rows / 3) : DefaultWindow;
        reading.Note(
            table.Place,
            $"it is {(count == 1 ? "one" : count)} series, so it was cut into windows of {length}. "
            + (horizon > 0
                ? "Set data.window for another length."
                : "A target is predicted from the rows up to its own. Set data.horizon=1 to forecast it."));
        return new Windowing(length, horizon);
    }

    private void NoteOwnPast(Table table, Column[] features, Column[] targets)
    {
        string[] own = [.. features.Intersect(targets).Select(column => column.Name)];
        if (own.Length > 0)
        {
            reading.Note(
                table.Place,
                $"the past of the target, {Quoted.List(own)}, is an input, so this is a forecast." + (own.Length
                    < features.Length ? " For a model of the other columns alone, list them in data.features." : ""));
        }
    }

    private DataSchema OfLabelledSeries(DataSchema schema, Table table, Column[] channels)
    {
        var series = table.Series!;
        var areSignals = schema.Window is null
            && !channels.Any(column => column.HasText || categorical.Contains(column));
        var spectrum = areSignals ? Spectrogram.For(table, channels, options.Bands) : null;
        if (spectrum is not null)
        {
            reading.Note(
                table.Place,
                $"its series {(options.Bands is null ? "oscillate, so they " : "")}became spectra: the mean and the "
                + $"power in {spectrum.Bands} bands of each {spectrum.Frame} samples. Set data.bands=0 to keep the "
                + "samples.");
        }

        if (schema.Span is not null || channels.Length == 0)
        {
            return schema with { Spectrum = spectrum };
        }

        var steps = options.Steps ?? WholeSeries.StepsFor(series, channels.Length, spectrum);
        var (shortest, longest) = (series.Lengths().Min(), series.Lengths().Max());
        var lengths = shortest == longest ? $"{longest}" : $"{shortest} to {longest}";
        reading.Note(
            table.Place,
            $"it is {series.Count} series of {lengths} steps and {Quoted.Count(channels.Length, "channel")}. Each is "
            + "one example, and each channel is scaled by itself." + (shortest == steps && longest == steps
                ? ""
                : $" They were stretched or shrunk to {steps} steps: set data.steps for another number."));
        return schema with { Steps = steps, Spectrum = spectrum };
    }
}
