using Phynn.Formats;

namespace Phynn.Runs.Exports;

/// <summary>An export as CSV files. A waveform is a column, and the first column is the time.</summary>
internal static class ExportTables
{
    /// <summary>Each file's name, without its ending, and how to write it.</summary>
    public static OrderedDictionary<string, Action<CsvWriter>> Of(Export export)
    {
        var schema = export.Schema;
        var features = schema.FeatureNames() is { Count: > 0 } names
            ? names
            : [.. Enumerable.Range(0, schema.Features).Select(index => $"x[{index}]")];
        var outputs = schema.Task == TaskKind.Classification ? schema.Classes : schema.TargetNames;
        var scaling = export.Model.Architecture.Scaling;
        string[] scalingHeader = ["feature", "offset", "scale"];
        var tables = new OrderedDictionary<string, Action<CsvWriter>>
        {
            ["scaling"] = FileUnits.Offset(export.Model.Architecture) is double[] wide
                ? csv => WriteList(csv, scalingHeader, features, wide, Array.ConvertAll(scaling.Scale, x => (double)x))
                : csv => WriteList(csv, scalingHeader, features, scaling.Offset, scaling.Scale),
        };
        foreach (var (times, tracks) in export.Masks)
        {
            var mask = tracks[0];
            var header = Elements(mask).SelectMany(element => features.Select(name => Qualified(mask, element, name)));
            tables[export.Masks.Count == 1 ? "mask" : $"mask_{mask.Name}"] =
                csv => WriteWaveforms(csv, header, times, mask.Rows);
        }

        if (export.Controls.Tracks.Count > 0)
        {
            tables["controls"] = csv => WriteRow(csv, export.Controls, 0);
        }

        if (export.Parameters.Any())
        {
            tables["parameters"] = csv => WriteValues(csv, [.. export.Parameters], 0);
        }

        foreach (var output in export.Readout.Tracks)
        {
            var header = outputs.SelectMany(name => Elements(output).Select(part => Qualified(output, part, name)));
            tables[export.Readout.Tracks.Count == 1 ? "readout" : $"readout_{output.Name}"] =
                csv => WriteWaveforms(csv, header, export.Readout.Times, output.Rows);
        }

        tables["bias"] = FileUnits.Bias(export.Model) is float[] narrow
            ? csv => WriteList(csv, ["output", "bias"], outputs, narrow)
            : csv => WriteList(csv, ["output", "bias"], outputs, export.Model.Bias.ToArray());
        if (export.Model.Architecture.Shortcut is { } shortcut)
        {
            tables["shortcut"] = csv =>
                WriteList(csv, ["feature", .. outputs], features, [.. shortcut.Weights.Chunk(schema.Features)]);
            tables["shortcut_bias"] =
                csv => WriteList(csv, ["output", "bias"], outputs, FileUnits.Of(shortcut, schema).Bias);
        }

        if (export.IsOneWaveform)
        {
            tables["drive"] = csv => WriteRow(csv, export.Drive, 0);
            return tables;
        }

        foreach (var (index, number) in export.Numbers.Index())
        {
            if (export.Drive.Tracks.Count > 0)
            {
                tables[$"drive_{number}"] = csv => WriteRow(csv, export.Drive, index);
            }

            if (export.InitialStates.Count > 0)
            {
                tables[$"initial_{number}"] = csv => WriteValues(csv, export.InitialStates, index);
            }
        }

        return tables;
    }

    private static IEnumerable<string> Elements(Track track) => Enumerable.Range(0, track.Shape.Size).Select(i =>
        track.Shape switch
        {
            { IsScalar: true } => track.Name,
            { IsMatrix: true, Columns: var columns } => $"{track.Name}[{i / columns}][{i % columns}]",
            _ => $"{track.Name}[{i}]",
        });

    private static string Qualified(Track track, string element, string name) =>
        track.Shape.IsScalar ? name : $"{element} {name}";

    private static void WriteRow(CsvWriter csv, Timed timed, int row) => WriteWaveforms(
        csv,
        timed.Tracks.SelectMany(Elements),
        timed.Times,
        [.. timed.Tracks.Select(track => track.Rows[row])]);

    // Each block is [sample][column].
    private static void WriteWaveforms(CsvWriter csv, IEnumerable<string> header, double[] times, float[][] blocks)
    {
        csv.Row(header.Prepend("t"));
        for (var sample = 0; sample < times.Length; sample++)
        {
            csv.Number(times[sample]);
            foreach (var block in blocks)
            {
                var width = block.Length / times.Length;
                foreach (var value in block.AsSpan(sample * width, width))
                {
                    csv.Number(value);
                }
            }

            csv.EndRow();
        }
    }

    private static void WriteValues(CsvWriter csv, IReadOnlyList<Track> tracks, int row) => WriteList(
        csv,
        ["name", "value"],
        [.. tracks.SelectMany(Elements)],
        tracks.SelectMany(track => track.Rows[row]).ToArray());

    private static void WriteList<T>(CsvWriter csv, string[] header, IReadOnlyList<string> names, params T[][] columns)
        where T : ISpanFormattable
    {
        csv.Row(header);
        for (var i = 0; i < names.Count; i++)
        {
            csv.Text(names[i]);
            foreach (var column in columns)
            {
                csv.Number(column[i]);
            }

            csv.EndRow();
        }
    }
}
