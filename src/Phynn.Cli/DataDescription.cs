using System.Text.Json;
using Phynn.Data;

namespace Phynn.Cli;

/// <summary>What 'phynn data show' prints.</summary>
internal static class DataDescription
{
    private const int ShownClasses = 12;
    private const int ShownValues = 8;

    public static void Print(Dataset data, CommandContext context)
    {
        if (context.Json)
        {
            context.WriteJson(writer => WriteJson(data, writer));
            return;
        }

        var schema = data.Schema;
        void Line(string name, string text) => context.Result($"{name,-10} {text}");
        Line("format", data.Format);
        Line("rows", $"{data.Rows}");
        Line("features", $"{schema.Features}{Inputs(schema)}");
        Line("target", Quoted.List(schema.TargetNames));
        Line("task", Task(schema));
        if (schema.Task == TaskKind.Classification)
        {
            var counts = ClassCounts(data);
            var shown = schema.Classes.Take(ShownClasses).Select((name, i) => $"{Quoted.Text(name)} ({counts[i]})");
            Line(
                "classes",
                $"{counts.Length}: {string.Join(", ", shown)}{(counts.Length > ShownClasses ? ", ..." : "")}");
        }
        else
        {
            Line("targets", $"from {data.Train.Targets!.Min():G6} to {data.Train.Targets!.Max():G6} in training");
        }

        var (moments, first) = (data.Train.Moments, new float[schema.Features]);
        data.Train.Read(0, first);
        Line("values", $"from {moments.Least.Min():G6} to {moments.Most.Max():G6} in training");
        Line("training", $"{data.Train.Count} examples");
        if (data.Validation is { } validation)
        {
            Line("validation", $"{validation.Count} examples");
        }

        Line("test", $"{data.Test.Count} examples: {data.SplitDescription}");
        if (schema.Image is null)
        {
            var answer = data.Train.Labels is { } labels
                ? Quoted.Text(schema.Classes[labels[0]])
                : Values(data.Train.Targets![..schema.Outputs]);
            Line("example", $"{Values(first)} -> {answer}");
        }
    }

    private static string Values(float[] values) =>
        string.Join(", ", values.Take(ShownValues).Select(value => $"{value:G6}"))
        + (values.Length > ShownValues ? ", ..." : "");

    private static string Task(DataSchema schema) =>
        schema.Task == TaskKind.Classification ? "classification" : "regression";

    private static string Inputs(DataSchema schema)
    {
        var names = Quoted.List(schema.Columns.Select(column => column.Name), 12);
        return schema switch
        {
            { Image: { } image } => $": images of {image}",
            { Window: { } window } =>
                $": windows of {window.Length} rows{(schema.NamedColumns ? $" of {names}" : "")}, "
                + $"horizon {window.Horizon}",
            { NamedColumns: true } => $": {names}",
            _ => "",
        };
    }

    // Over all parts.
    private static int[] ClassCounts(Dataset data)
    {
        var counts = new int[data.Schema.Classes.Count];
        foreach (var label in new[] { data.Train, data.Validation, data.Test }.SelectMany(part => part?.Labels ?? []))
        {
            counts[label]++;
        }

        return counts;
    }

    private static void WriteJson(Dataset data, Utf8JsonWriter writer)
    {
        void Write<T>(string name, IEnumerable<T> items, Action<T> write)
        {
            writer.WriteStartArray(name);
            items.ToList().ForEach(write);
            writer.WriteEndArray();
        }

        var schema = data.Schema;
        writer.WriteString("format", data.Format);
        writer.WriteNumber("rows", data.Rows);
        writer.WriteNumber("features", schema.Features);
        Write("columns", schema.Columns, column => writer.WriteStringValue(column.Name));
        writer.WriteString("image", schema.Image?.ToString());
        writer.WriteFinite("window", schema.Window?.Length);
        writer.WriteFinite("horizon", schema.Window?.Horizon);
        Write("targets", schema.TargetNames, name => writer.WriteStringValue(name));
        writer.WriteString("task", Task(schema));
        Write("classes", schema.Classes, name => writer.WriteStringValue(name));
        Write("class_counts", ClassCounts(data), writer.WriteNumberValue);
        writer.WriteNumber("train_examples", data.Train.Count);
        writer.WriteNumber("validation_examples", data.Validation?.Count ?? 0);
        writer.WriteNumber("test_examples", data.Test.Count);
        writer.WriteString("fingerprint", data.Fingerprint);
        Write("notices", data.Notices, notice => writer.WriteStringValue(notice));
    }
}
