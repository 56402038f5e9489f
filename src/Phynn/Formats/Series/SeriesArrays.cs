using Phynn.Data;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Series;

/// <summary>Lays an array of series × steps × channels out as a table whose rows are the steps.</summary>
internal static class SeriesArrays
{
    private const int FewestSteps = 3;

    // Fewer targets than this for each series may as well be several quantities, or one-hot classes.
    private const int FewestTargetSteps = 8;

    /// <summary>Whether an array is several series, and no images.</summary>
    public static bool IsStack(Part part, Reading reading)
    {
        if (part.Inputs is not { Shape: [_, var rows, var columns], IsText: false } inputs || !reading.KnowsRecordings)
        {
            return false;
        }

        // MATLAB's 1×1×T and a lone T×1×1 are one signal.
        var isSignal = part.Targets is null && (inputs.Shape[0] == 1 || rows * columns == 1);
        return !isSignal && (reading.Schema?.IsOfSeries ?? (reading.IsStream
            || (reading.Options is { Series: not "none", Image: null or "none" } options
                && Math.Max(rows, columns) >= FewestSteps
                && (options.Window is not null || options.Image is not null || !LooksLikeImages(inputs)))));
    }

    /// <summary>Whether the targets are series × steps, with or without a further axis.</summary>
    public static bool HasTargetsByStep(Part part, Reading reading) =>
        part is { Inputs.Shape: [var count, > 1 and var steps, _], Targets: { } targets }
        && reading.Schema?.LabelsSeries != true && (steps >= FewestTargetSteps || reading.WantsSeries)
        && ((targets.Rows == count && targets.Columns.Count % steps == 0) || (count == 1 && targets.Rows == steps))
        && !Orientation.IsOneHot(targets) && IsStack(part, reading);

    /// <summary>The part as a table of series, if it is an array of them. Its first axis counts them.</summary>
    public static Part Unfold(Part part, Reading reading)
    {
        part = AsStack(part, reading);
        if (!IsStack(part, reading))
        {
            return part;
        }

        var (inputs, byStep) = (part.Inputs!, HasTargetsByStep(part, reading));
        if (!byStep && HasStepsLast(part, reading))
        {
            reading.Note(part.Place, $"it is {inputs.ShapeText}, and was taken as series × channels × steps.");
            inputs = inputs.Permute(0, 2, 1);
        }

        var series = new SeriesBounds([.. Enumerable.Repeat(inputs.Shape[1], inputs.Shape[0])]);
        var table = Table.Of(inputs with { Shape = [series.Rows, inputs.Shape[2]] }, part.Place);
        return part with
        {
            Inputs = null,
            IsImages = false,
            Table = table with { Series = series },
            Targets = byStep ? ByStep(part.Targets!, series.Rows) : part.Targets,
        };
    }

    // A stream takes an image row by row, and a model of whole series takes flat examples as it was given them.
    private static Part AsStack(Part part, Reading reading)
    {
        if (part.Inputs is { Shape: [var count, _, _, _] } images && reading.IsStream)
        {
            reading.Note(part.Place, "each image is played as a series of its rows.");
            var byRow = part.IsImages || images.Shape[1] < images.Shape[3] ? images.Permute(0, 2, 3, 1) : images;
            int[] shape = [count, byRow.Shape[1], byRow.Shape[2] * byRow.Shape[3]];
            return part with
            {
                Inputs = byRow with { Shape = shape },
                IsInRows = true,
                UsualTask = part.IsImages ? TaskKind.Classification : part.UsualTask,
            };
        }

        return reading.Schema is { Steps: > 1 and var steps, Spectrum: null } schema
            && part.Inputs is { Shape: [var examples, var width] } flat && width == schema.Features
            ? part with { Inputs = flat with { Shape = [examples, steps, schema.RowWidth] } }
            : part;
    }

    private static bool HasStepsLast(Part part, Reading reading)
    {
        var (inputs, middle, last) = (part.Inputs!, part.Inputs!.Shape[1], part.Inputs.Shape[2]);
        if (reading.Schema is { } schema)
        {
            int[] widths = [schema.FileColumns.Count, schema.RowWidth];
            return !widths.Contains(last) && widths.Contains(middle);
        }

        if (middle == 1 || part.IsInRows || last <= middle)
        {
            return middle == 1 && !part.IsInRows;
        }

        var (down, along) = (Likeness.Of(inputs, 1), Likeness.Of(inputs, 2));
        return last >= 8 * middle ? down < along + 0.3 : last >= 2 * middle && along > down + 0.3;
    }

    // Pixels are not negative, unless a square of them was standardised. Channels are unlike their neighbours.
    private static bool LooksLikeImages(NdArray inputs)
    {
        if (ImageShapes.OfAxes(inputs) is not { } image || inputs.IsBytes)
        {
            return ImageShapes.OfAxes(inputs) is not null;
        }

        var (down, along) = (Likeness.Of(inputs, 1), Likeness.Of(inputs, 2));
        var values = Likeness.Sample(inputs).ToFloats();
        var arePixels = Array.TrueForAll(values, value => value is not (< 0 or > 1))
            || Array.TrueForAll(values, value => value >= 0 && float.IsInteger(value));
        var isSmoothOneWay = Math.Max(down, along) > 0.5 && Math.Min(down, along) < 0.2;
        return !isSmoothOneWay && (arePixels || image.Height == image.Width);
    }

    private static Table ByStep(Table targets, int rows)
    {
        var cells = targets.ToArray();
        return Table.Of(new NdArray(cells.Values, rows, cells.Length / rows), targets.Place, "target");
    }
}
