using System.Globalization;
using System.Text.Json;

namespace Phynn.Cli;

/// <summary>What 'phynn data show' prints.</summary>
internal static class DataDisplay
{
    private const int ShownNames = 12;
    private const int ShownValues = 8;

    public static void Print(Dataset dataset, CommandContext context)
    {
        var data = dataset.Describe();
        if (context.Json)
        {
            context.WriteJson(writer => WriteJson(data, dataset.Notices, writer));
            return;
        }

        void Line(string name, string text) => context.Result($"{name,-10} {text}");
        Line("format", data.Format);
        Line("rows", $"{data.Rows}");
        if (data.TimeRange is var (first, last))
        {
            Line("time", $"{Quoted.Text(data.TimeName!)}, from {first} to {last}{Pace(data)}");
        }

        if (data.SeriesLengths.Count > 0)
        {
            var (shortest, longest) = (data.SeriesLengths.Min(), data.SeriesLengths.Max());
            var lengths = shortest < longest ? $"{shortest} to {longest}" : $"{longest}";
            Line("series", $"{data.SeriesLengths.Count}, of {lengths} rows");
            Line("channels", $"{data.Channels.Count}: {Quoted.List(data.Channels, ShownNames)}");
        }

        Line("features", $"{data.Features}{Inputs(data)}");
        Line("target", Quoted.List(data.TargetNames));
        Line("task", Task(data));
        if (data.TargetRange is { } targets)
        {
            Line("targets", Range(targets));
        }
        else
        {
            var classes = data.Classes.Zip(data.ClassCounts, (name, count) => $"{Quoted.Text(name)} ({count})");
            Line("classes", $"{data.Classes.Count}: {Some([.. classes], ShownNames)}");
        }

        Line("values", Range(data.InputRange));
        Line("training", $"{data.TrainCount} examples");
        if (data.ValidationCount > 0)
        {
            Line("validation", $"{data.ValidationCount} examples");
        }

        Line("test", $"{data.TestCount} examples: {data.Split}");
        if (data.Image is null)
        {
            var one = data.FirstExample;
            var answer = one.Labels is [var label]
                ? Quoted.Text(data.Classes[label])
                : Values(one.Targets!, data.TargetRange!.Value);
            Line("example", $"{Values(one.Inputs, data.InputRange)} -> {answer}");
        }
    }

    private static string Pace(DataDescription data)
    {
        (double Seconds, string Name)[] units = [(86_400, "day"), (3600, "hour"), (60, "minute")];
        var areDates = !double.TryParse(data.TimeRange!.Value.Last, CultureInfo.InvariantCulture, out _);
        var (seconds, name) = Array.Find(units, unit => areDates && data.Interval % unit.Seconds == 0);
        return data.Interval is not { } interval ? ""
            : areDates && interval / 86_400 is >= 28 and <= 31 ? ", every month"
            : name is null ? $", every {interval:G6} {data.TimeUnit}".TrimEnd()
            : $", every {Quoted.Count((int)(interval / seconds), name)}";
    }

    private static string Range((float Least, float Most) range) =>
        $"from {Number(range.Least, range)} to {Number(range.Most, range)} in training";

    private static string Values(float[] values, (float Least, float Most) range) =>
        Some(Array.ConvertAll(values, value => Number(value, range)), ShownValues);

    // Six digits would blur a range that is narrow beside its values.
    private static string Number(float value, (float Least, float Most) range) =>
        range.Most - range.Least < 1e-3 * Math.Abs(range.Most) ? $"{value}" : $"{value:G6}";

    private static string Some(string[] items, int shown) =>
        string.Join(", ", items.Take(shown)) + (items.Length > shown ? ", ..." : "");

    private static string Task(DataDescription data) =>
        data.Task == TaskKind.Classification ? "classification" : "regression";

    private static string Inputs(DataDescription data)
    {
        var names = Quoted.List(data.Columns, ShownNames);
        return data switch
        {
            { Image: { } image } => $": images of {image}",
            { Window: { } window } =>
                $": windows of {window} rows{(data.HasColumnNames ? $" of {names}" : "")}, horizon {data.Horizon}",
            { Steps: { } steps } => $": series of {Quoted.Count(steps, "step")}",
            { IsStream: true } => $": a stream{(data.HasColumnNames ? $" of {names}" : "")}, horizon {data.Horizon}",
            { HasColumnNames: true } => $": {names}",
            _ => "",
        };
    }

    private static void WriteTime(DataDescription data, Utf8JsonWriter writer)
    {
        if (data.TimeRange is not var (first, last))
        {
            writer.WriteNull("time");
            return;
        }

        writer.WriteStartObject("time");
        writer.WriteString("name", data.TimeName);
        writer.WriteString("unit", data.TimeUnit);
        foreach (var (name, text) in new[] { ("start", first), ("end", last) })
        {
            if (double.TryParse(text, CultureInfo.InvariantCulture, out var number))
            {
                writer.WriteFinite(name, number);
            }
            else
            {
                writer.WriteString(name, text);
            }
        }

        writer.WriteFinite("interval", data.Interval);
        writer.WriteEndObject();
    }

    private static void WriteJson(DataDescription data, IReadOnlyList<string> notices, Utf8JsonWriter writer)
    {
        void Write<T>(string name, IEnumerable<T> items, Action<T> write)
        {
            writer.WriteStartArray(name);
            items.ToList().ForEach(write);
            writer.WriteEndArray();
        }

        writer.WriteString("format", data.Format);
        writer.WriteNumber("rows", data.Rows);
        writer.WriteNumber("features", data.Features);
        Write("columns", data.Columns, name => writer.WriteStringValue(name));
        writer.WriteString("image", data.Image);
        writer.WriteFinite("window", data.Window);
        writer.WriteFinite("horizon", data.Horizon);
        writer.WriteFinite("steps", data.Steps);
        WriteTime(data, writer);
        Write("channels", data.Channels, name => writer.WriteStringValue(name));
        writer.WriteNumber("series", data.SeriesLengths.Count);
        Write("series_lengths", data.SeriesLengths, writer.WriteNumberValue);
        Write("targets", data.TargetNames, name => writer.WriteStringValue(name));
        writer.WriteString("task", Task(data));
        Write("classes", data.Classes, name => writer.WriteStringValue(name));
        Write("class_counts", data.ClassCounts, writer.WriteNumberValue);
        writer.WriteNumber("train_examples", data.TrainCount);
        writer.WriteNumber("validation_examples", data.ValidationCount);
        writer.WriteNumber("test_examples", data.TestCount);
        writer.WriteString("fingerprint", data.Fingerprint);
        Write("notices", notices, notice => writer.WriteStringValue(notice));
    }
}
