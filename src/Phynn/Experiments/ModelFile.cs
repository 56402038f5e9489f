using Phynn.Data;
using Phynn.Equations;
using Phynn.Learning;

namespace Phynn.Experiments;

/// <summary>model.npz. It holds no times and no dates, so the same training always gives the same bytes.</summary>
internal static class ModelFile
{
    public const int Version = 1;

    public static void Write(string path, Model model)
    {
        var ((plant, schema, scaling), weights) = (model.Design, model.Weights);
        var arrays = new OrderedDictionary<string, NdArray>
        {
            [ArchiveReader.VersionName] = NdArray.Scalar<long>(Version),
            ["equations"] = NdArray.Scalar(model.Experiment.SystemText.Equations.Text),
            ["experiment"] = NdArray.Scalar(model.Experiment.ToToml()),
            ["classes"] = NdArray.Vector<string>([.. schema.Classes]),
            ["data_schema"] = NdArray.Scalar(schema.ToJson()),
            ["data_fingerprint"] = NdArray.Scalar(model.DataFingerprint),
            ["history"] = HistoryTable.ToArray([.. model.History.Select(epoch => epoch with { Seconds = double.NaN })]),
            ["step"] = NdArray.Scalar(plant.Grid.Step),
            ["offset"] = NdArray.Vector(scaling.Offset),
            ["scale"] = NdArray.Vector(scaling.Scale),
            ["mask"] = new(weights.Mask, plant.MaskRows, schema.Features),
            ["readout"] = new(weights.Readout, schema.Outputs, plant.Samples),
            ["bias"] = NdArray.Vector(weights.Bias),
        };
        foreach (var control in plant.System.Controls)
        {
            arrays[$"control_{control.Name}"] = new(
                weights.Controls[control.Name],
                [plant.Grid.EndSteps, .. Axes(control)]);
        }

        foreach (var parameter in plant.System.Parameters)
        {
            arrays[$"parameter_{parameter.Name}"] = new(weights.Parameters[parameter.Name], Axes(parameter));
        }

        Npz.Write(path, arrays);
    }

    public static Model Read(string runOrFile)
    {
        var path = Locate(runOrFile);
        var file = new ArchiveReader(path, "model", "mask", Version);
        var experiment = Experiment.Parse(file.Text("experiment"), $"{path} (experiment)", folder: null);
        var (plant, schema) = (experiment.Plant, DataSchema.FromJson(file.Text("data_schema"), path));
        var scaling = new Scaling(file.Finite("offset", schema.Features), file.Finite("scale", schema.Features));
        var weights = new Weights(
            file.Finite("mask", plant.MaskRows, schema.Features),
            plant.System.Controls.ToDictionary(
                control => control.Name,
                control => file.Finite($"control_{control.Name}", [plant.Grid.EndSteps, .. Axes(control)])),
            plant.System.Parameters.ToDictionary(
                parameter => parameter.Name,
                parameter => file.Finite($"parameter_{parameter.Name}", Axes(parameter))),
            file.Finite("readout", schema.Outputs, plant.Samples),
            file.Finite("bias", schema.Outputs));

        var folder = new RunFolder(Path.GetDirectoryName(path) ?? "");
        var inRun = folder.ModelPath == path;
        var history = HistoryTable.FromArray(file);
        return new Model(
            experiment,
            new NetworkDesign(plant, schema, scaling),
            weights,
            inRun ? HistoryTable.WithSeconds(history, folder.HistoryPath) : history,
            file.Text("data_fingerprint"))
        {
            Origin = path,
            StartPath = inRun && File.Exists(folder.StartPath) ? folder.StartPath : null,
        };
    }

    private static int[] Axes(Variable variable) => variable.Shape switch
    {
        { IsMatrix: true } shape => [shape.Rows, shape.Columns],
        { IsScalar: true } => [],
        var shape => [shape.Rows],
    };

    private static string Locate(string path)
    {
        var folder = new RunFolder(path);
        if (Directory.Exists(path))
        {
            return File.Exists(folder.ModelPath) ? folder.ModelPath : throw new InputException(
                $"{path}: this folder holds no model.npz. " + (File.Exists(folder.CheckpointPath)
                    ? $"Its run stopped early: go on with 'phynn train --resume --out {path}'."
                    : "Name a folder that 'phynn train' wrote."));
        }

        using var stream = FileFaults.Guard(path, () => FileFaults.OpenRead(path));
        return stream.ReadByte() == 'P' && stream.ReadByte() == 'K'
            ? path
            : throw new InputException(
                $"{path}: this is not a Phynn model. Name a run folder, or the model.npz in one.");
    }
}
