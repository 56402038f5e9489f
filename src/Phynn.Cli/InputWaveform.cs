using Phynn.Data;
using Phynn.Equations;
using Phynn.Simulation;

namespace Phynn.Cli;

/// <summary>Reads simulate's --input as a drive: a value for each step and element of each input.</summary>
internal static class InputWaveform
{
    public static float[] Read(string valueOrFile, Experiment experiment, CommandContext context)
    {
        var plant = experiment.Plant;
        var drive = IsFile(valueOrFile) ? FromFile(valueOrFile, plant, context) : Constant(valueOrFile, experiment);
        return Array.TrueForAll(drive, float.IsFinite)
            ? drive
            : throw new InputException(
                $"--input: {valueOrFile} is not finite in single precision. Give numbers below 3.4e38.");
    }

    // "pulse.csv" is a file even if it is missing, and "0.5" or "pi/4" is not.
    private static bool IsFile(string text) =>
        Path.Exists(text)
        || Path.GetExtension(text) is ['.', _, _, ..] extension && extension[1..].All(char.IsAsciiLetter);

    private static float[] Constant(string text, Experiment experiment)
    {
        var value = Constants.Evaluate(
            new SourceText(text, new Place("--input")),
            experiment.SystemText.Parameters,
            null);
        return [.. Enumerable.Repeat((float)value, experiment.Plant.MaskRows)];
    }

    private static float[] FromFile(string path, Plant plant, CommandContext context)
    {
        var file = NumericTable.Read(path);
        foreach (var notice in file.Notices)
        {
            context.Notice(notice);
        }

        var table = file.Array;
        var values = table.ToFloats();
        var inputs = plant.System.Inputs;
        var (steps, width) = (plant.StepsOf(inputs[0]), inputs.Sum(input => input.Shape.Size));
        if (table.Shape is [var rows, var columns]
            && rows == steps
            && inputs.All(input => plant.StepsOf(input) == steps))
        {
            if (columns == width)
            {
                return ByInput(values, steps, 0, plant);
            }

            if (columns == width + 1 && Rises(values, columns))
            {
                context.Notice(
                    $"{path}: its first column is taken for the time, and left out. Each row lasts one step.");
                return ByInput(values, steps, 1, plant);
            }
        }

        return (table.Squeeze().Shape.Length <= 1, values.Length) switch
        {
            (true, var count) when count == plant.MaskRows => values,
            (true, var count) when count == plant.DriveRows => plant.ExpandDrive(values, 1),
            _ => throw new InputException(
                $"{path}: it holds {table.ShapeText} values, but the input takes {plant.MaskRows}. "
                + $"Give {Quoted.Count(steps, "row")}, "
                + $"one for each step, of {Quoted.Count(width, "column")}; or change time.input or time.step."),
        };
    }

    private static bool Rises(float[] values, int columns) =>
        Enumerable
            .Range(1, (values.Length / columns) - 1)
            .All(row => values[row * columns] > values[(row - 1) * columns]);

    // From a column for each element to one input after another, each [step][element].
    private static float[] ByInput(float[] values, int rows, int firstColumn, Plant plant)
    {
        var drive = new List<float>();
        foreach (var input in plant.System.Inputs)
        {
            for (var row = 0; row < rows; row++)
            {
                drive.AddRange(values.AsSpan((row * (values.Length / rows)) + firstColumn, input.Shape.Size));
            }

            firstColumn += input.Shape.Size;
        }

        return [.. drive];
    }
}
