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
            var first = data.FirstExample;
            var answer = first.Labels is [var label] ? Quoted.Text(data.Classes[label]) : Values(first.Targets!);
            Line("example", $"{Values(first.Inputs)} -> {answer}");
        }
    }

    private static string Range((float Least, float Most) range) =>
        $"from {range.Least:G6} to {range.Most:G6} in training";

    private static string Values(float[] values) => Some(Array.ConvertAll(values, value => $"{value:G6}"), ShownValues);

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
            { HasColumnNames: true } => $": {names}",
            _ => "",
        };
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
