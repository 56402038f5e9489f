using Phynn.Data;
using Phynn.Equations;
using Phynn.Formats;

namespace Phynn.Runs.Exports;

/// <summary>An export as named arrays, for NumPy and MATLAB.</summary>
internal static class ExportArrays
{
    public static OrderedDictionary<string, NdArray> Of(Export export)
    {
        var schema = export.Schema;
        var arrays = new OrderedDictionary<string, NdArray>
        {
            ["sample_rate"] = NdArray.Scalar(export.Rate),
            ["offset"] = new(FileUnits.Offset(export.Model.Architecture), schema.Features),
            ["scale"] = NdArray.Vector(export.Model.Architecture.Scaling.Scale),
        };
        foreach (var (times, tracks) in export.Masks)
        {
            var mask = tracks[0];
            var name = export.Masks.Count == 1 ? "mask" : $"mask_{mask.Name}";
            arrays[name] = new(mask.Rows[0], [times.Length, .. Axes(mask.Shape), schema.Features]);
            arrays[$"t_{name}"] = NdArray.Vector(times);
        }

        foreach (var control in export.Controls.Tracks)
        {
            arrays[$"control_{control.Name}"] =
                new(control.Rows[0], [export.Controls.Times.Length, .. Axes(control.Shape)]);
            arrays["t_control"] = NdArray.Vector(export.Controls.Times);
        }

        foreach (var parameter in export.Parameters)
        {
            arrays[$"parameter_{parameter.Name}"] = new(parameter.Rows[0], Axes(parameter.Shape));
        }

        foreach (var output in export.Readout.Tracks)
        {
            arrays[export.Readout.Tracks.Count == 1 ? "readout" : $"readout_{output.Name}"] =
                Stack(output, export.Readout.Times.Length);
        }

        arrays["t_readout"] = NdArray.Vector(export.Readout.Times);
        arrays["bias"] = new(FileUnits.Bias(export.Model), schema.Outputs);
        if (export.Model.Architecture.Shortcut is { } shortcut)
        {
            arrays["shortcut"] = new(shortcut.Weights, schema.Outputs, schema.Features);
            arrays["shortcut_bias"] = NdArray.Vector(FileUnits.Of(shortcut, schema).Bias);
        }

        if (schema.Task == TaskKind.Classification)
        {
            arrays["classes"] = NdArray.Vector<string>([.. schema.Classes]);
        }

        if (export.Examples is { } examples)
        {
            AddExamples(arrays, export, examples);
        }

        return arrays;
    }

    private static void AddExamples(OrderedDictionary<string, NdArray> arrays, Export export, Examples examples)
    {
        foreach (var track in export.Drive.Tracks)
        {
            arrays[$"drive_{track.Name}"] = Stack(track, export.Drive.Times.Length);
            arrays["t_drive"] = NdArray.Vector(export.Drive.Times);
        }

        foreach (var state in export.InitialStates)
        {
            arrays[$"initial_{state.Name}"] = Stack(state);
        }

        arrays["examples"] = NdArray.Vector(export.Numbers);
        if (examples.Labels is { } labels)
        {
            arrays["targets"] = NdArray.Vector(
                Array.ConvertAll(labels, label => export.Schema.Classes.ElementAtOrDefault(label) ?? ""));
        }
        else if (examples.Targets is { } targets)
        {
            var schema = export.Schema;
            Array whole = schema.Offsets is null
                ? targets
                : targets.Select((target, i) => target + schema.OffsetOfTarget(i % schema.Outputs)).ToArray();
            arrays["targets"] = new(whole, examples.Count, schema.Outputs);
        }
    }

    private static int[] Axes(Shape shape) =>
        shape.IsScalar ? [] : shape.IsMatrix ? [shape.Rows, shape.Columns] : [shape.Rows];

    private static NdArray Stack(Track track, params int[] samples)
    {
        var length = track.Rows[0].Length;
        var values = new float[track.Rows.Length * length];
        for (var row = 0; row < track.Rows.Length; row++)
        {
            track.Rows[row].CopyTo(values, row * length);
        }

        return new(values, [track.Rows.Length, .. samples, .. Axes(track.Shape)]);
    }
}
