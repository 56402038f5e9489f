using Phynn.Equations;
using Phynn.Formats;
using Phynn.Simulation;

namespace Phynn.Runs;

/// <summary>Reads simulate's --input as a drive: a value for each step and element of each input.</summary>
internal static class InputWaveform
{
    public static float[] Read(string valueOrFile, Setup setup, SystemText system, IListener listener)
    {
        var drive = IsFile(valueOrFile)
            ? FromFile(valueOrFile, setup, listener)
            : Constant(valueOrFile, setup, system);
        if (!Array.TrueForAll(drive, float.IsFinite))
        {
            throw new InputException(
                $"--input: {valueOrFile} is not finite in single precision. Give numbers below 3.4e38.");
        }

        var played = setup.ExpandDrive(setup.CollapseDrive(drive, 1), 1);
        if (!played.SequenceEqual(drive))
        {
            listener.Notice(
                $"{valueOrFile}: it changes within a hold of {setup.Grid.HoldSteps} steps, and only the first row of "
                + "each hold is played. Shorten time.hold to play them all.");
        }

        return played;
    }

    /// <summary>How many values a file holds beside its times. Null for a constant.</summary>
    public static int? ValuesIn(string valueOrFile, Setup setup) => IsFile(valueOrFile)
        ? WithoutTime(NumericTable.Read(valueOrFile), valueOrFile, setup, new NoticeLog(null)).Length
        : null;

    // "pulse.csv" is a file even if it is missing, and "0.5" or "pi/4" is not.
    private static bool IsFile(string text) =>
        Path.Exists(text)
        || Path.GetExtension(text) is ['.', _, _, ..] extension && extension[1..].All(char.IsAsciiLetter);

    private static float[] Constant(string text, Setup setup, SystemText system)
    {
        var value = Levels.OfInputs(new SourceText(text, new Place("--input")), system, setup.System);
        return [.. Enumerable.Repeat((float)value, setup.MaskRows)];
    }

    private static float[] FromFile(string path, Setup setup, IListener listener)
    {
        var file = NumericTable.Read(path);
        foreach (var notice in file.Notices)
        {
            listener.Notice(notice);
        }

        var table = WithoutTime(file, path, setup, listener);
        var values = table.ToFloats();
        var inputs = setup.System.Inputs;
        var (steps, width) = (setup.StepsOf(inputs[0]), Width(setup));
        if (table.Shape.SequenceEqual([steps, width]) && inputs.All(input => setup.StepsOf(input) == steps))
        {
            return ByInput(values, steps, setup);
        }

        return (table.Squeeze().Shape.Length <= 1, values.Length) switch
        {
            (true, var count) when count == setup.MaskRows => values,
            (true, var count) when count == setup.DriveRows => setup.ExpandDrive(values, 1),
            _ => throw new InputException(
                $"{path}: it holds {table.ShapeText} values, but the input takes {setup.MaskRows}. "
                + $"Give {Quoted.Count(steps, "row")}, one for each step, of {Quoted.Count(width, "column")}; "
                + "or change time.input or time.step."),
        };
    }

    private static int Width(Setup setup) => setup.System.Inputs.Sum(input => input.Shape.Size);

    // The time is the column named like it, or else a first column too many that rises.
    private static NdArray WithoutTime(NumericTable file, string path, Setup setup, IListener listener)
    {
        var values = file.Array.ToFloats();
        var (rows, columns) = file.Array.Shape is [var height, var width] ? (height, width) : (values.Length, 1);
        var named = file.Names?.ToList().FindIndex(IsTime) ?? -1;
        var rises = rows > 1
            && Enumerable.Range(1, rows - 1).All(row => values[row * columns] > values[(row - 1) * columns]);
        var time = named < 0 && rises && columns == Width(setup) + 1 ? 0 : named;
        if (time < 0)
        {
            return file.Array;
        }

        if (columns == 1)
        {
            throw new InputException($"{path}: its only column is the time. Add a column for the input.");
        }

        listener.Notice($"{path}: column {time + 1} is taken for the time, and left out. Each row lasts one step.");
        return new NdArray(values.Where((_, i) => i % columns != time).ToArray(), rows, columns - 1);
    }

    // "t", "Time (s)" or "time_us".
    private static bool IsTime(string name) =>
        name.Split(' ', '(', '[', '_', '/')[0].ToLowerInvariant() is "t" or "time";

    // From a column for each element to one input after another, each [step][element].
    private static float[] ByInput(float[] values, int rows, Setup setup)
    {
        var (drive, firstColumn) = (new List<float>(), 0);
        foreach (var input in setup.System.Inputs)
        {
            for (var row = 0; row < rows; row++)
            {
                drive.AddRange(values.AsSpan((row * Width(setup)) + firstColumn, input.Shape.Size));
            }

            firstColumn += input.Shape.Size;
        }

        return [.. drive];
    }
}
