using Phynn.Data;
using Phynn.Formats;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;
using Phynn.Reports;
using Phynn.Runs;
using Table = Phynn.Formats.Tables.Table;

namespace Phynn;

/// <summary>The figure of <c>phynn data show --plot</c>, an SVG file that stands alone.</summary>
public static class DataFigures
{
    private const int MostChannels = 6;
    private const int MostSeries = 6;
    private const double Day = 86_400;

    /// <summary>Draws the training source's channels against time, or a table's columns against its rows.</summary>
    /// <param name="data">The data set. Its source is read again.</param>
    /// <param name="path">The file. One that is there is replaced only once the new one is whole.</param>
    /// <exception cref="InputException">The data are images, or the path is no file's or is the data's.</exception>
    public static void WriteSvg(this Dataset data, string path)
    {
        ArgumentNullException.ThrowIfNull(data);
        ArgumentNullException.ThrowIfNull(path);
        OutputPath.CheckFile(path, "", data.Source, data.Options.Test, data.Options.Target);
        var part = data.Schema.Image is null ? DatasetLoader.Rows(data) : null;
        var table = part is null ? null : part.Table ?? Table.Of(part.Inputs!, part.Place);
        if (table is null || Channels(part!, table, data.Schema) is not { Count: > 0 } all)
        {
            throw new InputException(
                $"{data.Source}: it has no series or columns of numbers to draw. Leave --plot out.");
        }

        // The last is the target, if there is one.
        var channels = all.Count > MostChannels ? [.. all[..(MostChannels - 1)], all[^1]] : all;
        var series = data.Outline.Series ?? SeriesBounds.One(table.Rows);
        var shown = Shown(part!, table, series, data.Schema);
        var (axis, position) = Horizontal(table.Time, series, data.Schema.IsOfSeries);
        var height = Math.Clamp(480.0 / channels.Count, 110, 260);
        Plot[] plots = [.. channels.Select(one => new Plot(axis, new Axis(one.Column.Name)) { Height = height })];
        foreach (var (plot, (owner, column)) in plots.Zip(channels))
        {
            foreach (var (index, name) in shown)
            {
                int[] rows = [.. Enumerable.Range(series.Start(index), series.Length(index))];
                double[] values = Array.ConvertAll(rows, row => owner.Double(row, column));
                plot.Series.Add(new Series(plot == plots[0] ? name : "", [.. rows.Select(position)], values)
                {
                    Style = data.Schema.IsOfSeries ? SeriesStyle.Line : SeriesStyle.Dots,
                });
            }

            if (series.Count == 1 && data.Test is { Past: not null } test)
            {
                var (from, to) = (position(test.Locate(0).Step), position(test.Locate(test.Count - 1).Step));
                plot.Regions.Add(new Region(plot == plots[0] ? "test" : "", from, to));
            }
        }

        var caption =
            $"{channels.Count} of {Quoted.Count(all.Count, "channel")}, {shown.Count} of {series.Count} series.";
        AtomicFile.WriteText(path, new Figure("Data", caption, plots) { Wide = true }.ToSvg());
    }

    private static List<(Table Table, Column Column)> Channels(Part part, Table table, DataSchema schema)
    {
        var targets = schema.LabelsSeries ? [] : schema.TargetNames;
        var inputs = schema.Columns.Count > 0
            ? schema.Columns.Select(column => column.Name)
            : table.Columns.Select(column => column.Name);
        var named = table.Columns.ToLookup(column => column.Name);
        var own = inputs.Union(part.Targets is null ? targets : []).SelectMany(name => named[name]);
        var apart = part.Targets?.Rows == table.Rows ? part.Targets.Columns : [];
        return
        [
            .. own.Select(column => (table, column)).Concat(apart.Select(column => (part.Targets!, column)))
                .Where(channel => !channel.column.HasText),
        ];
    }

    // The first series, or the first of each class.
    private static List<(int Index, string Name)> Shown(Part part, Table table, SeriesBounds series, DataSchema schema)
    {
        var indices = Enumerable.Range(0, series.Count);
        if (schema is { LabelsSeries: true, Task: TaskKind.Classification })
        {
            var labels = part.Targets ?? table;
            var column = part.Targets?.Columns[0] ?? table.Columns.First(own => own.Name == schema.TargetNames[0]);
            string ClassOf(int index) => column.Text(labels[part.LabelsSeries ? index : series.Start(index), column]);
            return [.. indices.DistinctBy(ClassOf).Take(MostSeries).Select(one => (one, $"class {ClassOf(one)}"))];
        }

        string NameOf(int index) => series.Count == 1 ? "" : $"series {part.Names?[index] ?? $"{index + 1}"}";
        return [.. indices.Take(MostSeries).Select(index => (index, NameOf(index)))];
    }

    // Dates are drawn as years, or from the first. So are times whose ticks would differ only in their last digits.
    private static (Axis Axis, Func<int, double> Position) Horizontal(
        TimeAxis? time, SeriesBounds series, bool areSteps)
    {
        if (time is null)
        {
            var counted = new Axis(areSteps ? "Step" : "Row") { Whole = true };
            return (counted, row => row - series.Start(series.Of(row)) + 1);
        }

        var (first, span) = (time.Values.Min(), time.Values.Max() - time.Values.Min());
        var since = $"{time.Name} since {time.Show(first)}";
        return time.DateFormat is null
            ? Math.Abs(first) > 1000 * span
                ? (new Axis(since, time.Unit), row => time.Values[row] - first)
                : (new Axis(time.Name, time.Unit), row => time.Values[row])
            : span switch
            {
                > 1500 * Day => (new Axis("Year") { Whole = true }, row => 1970 + (time.Values[row] / Day / 365.2425)),
                > 3 * Day => (new Axis(since, "days"), row => (time.Values[row] - first) / Day),
                > 7200 => (new Axis(since, "hours"), row => (time.Values[row] - first) / 3600),
                _ => (new Axis(since, "s"), row => time.Values[row] - first),
            };
    }
}
