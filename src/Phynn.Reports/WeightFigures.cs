using Phynn.Data;
using Phynn.Equations;

namespace Phynn.Reports;

/// <summary>The mask and the readout, as training left them.</summary>
internal static class WeightFigures
{
    private const int MostOfAKind = 3;
    private const double Height = 230;

    public static void AddTo(Page page, RunRecord run)
    {
        var setup = run.Model.Architecture.Setup;
        var first = 0;
        foreach (var input in setup.System.Inputs.Take(MostOfAKind))
        {
            page.Add(Mask(run, input, first));
            first += setup.StepsOf(input) * input.Shape.Size;
        }

        first = 0;
        foreach (var output in setup.System.Outputs.Take(MostOfAKind))
        {
            page.Add(Readout(run, output, first));
            first += setup.Grid.ReadoutSteps * output.Value.Shape.Size;
        }
    }

    private static Figure Mask(RunRecord run, Input input, int firstRow)
    {
        var setup = run.Model.Architecture.Setup;
        var features = run.Schema.Features;
        var steps = setup.StepsOf(input);
        var start = setup.Grid.IsConcurrent ? 0 : -steps;
        var rows = steps * input.Shape.Size;
        var cells = Axes.Cells(run.Model.Weights.Mask, firstRow * features, features, 1, rows, features);
        var along = Along(run, input.Name, input.Shape, start, start + steps);
        return new Figure(
            setup.System.Inputs.Count > 1 ? $"Mask of {input.Name}" : "Mask",
            "The weight of each scaled feature in the input to " + Label.Symbol(input.Name) + "."
            + Axes.Thinned(rows, features),
            features > 1 ? Map(along, Features(run.Schema), "m", cells) : Line(along, "m", cells[0]));
    }

    private static Figure Readout(RunRecord run, Output output, int firstSample)
    {
        var setup = run.Model.Architecture.Setup;
        var schema = run.Schema;
        var end = setup.Grid.EndSteps + (setup.System.IsMap ? 1 : 0);
        var samples = setup.Grid.ReadoutSteps * output.Value.Shape.Size;
        var along = Along(run, output.Name, output.Value.Shape, end - setup.Grid.ReadoutSteps, end);
        var cells = Axes.Cells(run.Model.Weights.Readout, firstSample, schema.Outputs, setup.Samples, samples, 1);
        var outputs = run.Classifies
            ? Axes.Numbered("Class", schema.Outputs, schema.Classes)
            : Axes.Numbered("Target", schema.Outputs, schema.TargetNames);
        return new Figure(
            setup.System.Outputs.Count > 1 ? $"Readout of {output.Name}" : "Readout",
            "The weight of each sample of " + Label.Symbol(output.Name)
            + (run.Classifies ? " in each class's score." : " in the prediction.")
            + Axes.Thinned(samples, schema.Outputs),
            cells.Length > 1 ? Map(along, outputs, "w", cells) : Line(along, "w", cells[0]));
    }

    private static HeatMap Map(Axis along, Axis across, string symbol, double[][] cells) =>
        new(along, across, new Axis("Weight " + Label.Symbol(symbol)), cells)
        {
            Colours = ColourMap.Diverging,
            Height = Height,
        };

    private static Plot Line(Axis along, string symbol, double[] weights)
    {
        var places = new double[weights.Length];
        for (var i = 0; i < places.Length; i++)
        {
            places[i] = double.Lerp(along.Min!.Value, along.Max!.Value, (i + 0.5) / places.Length);
        }

        return new Plot(along, new Axis("Weight " + Label.Symbol(symbol)))
        {
            Height = Height,
            Series = { new("", places, weights) { Style = SeriesStyle.Line } },
        };
    }

    private static Axis Features(DataSchema schema) => schema switch
    {
        { Image: not null } => Axes.Numbered("Pixel", schema.Features),
        { Window.Length: var lags } when lags == schema.Features =>
            new("Row of the window") { Whole = true, Min = 0.5 - lags, Max = 0.5 },
        { NamedColumns: true, Features: <= Axes.MostNames } =>
            Axes.Numbered("Feature", schema.Features, schema.FeatureNames()),
        _ => Axes.Numbered("Feature", schema.Features),
    };

    // Weights lie along time, or along an array's elements, or along both with the elements running fastest.
    private static Axis Along(RunRecord run, string name, Shape shape, int fromStep, int toStep)
    {
        var time = Axes.Time(run.Model.Architecture.Setup, fromStep, toStep);
        return toStep - fromStep == 1 ? Axes.Numbered("Element of " + Label.Symbol(name), shape.Size)
            : shape.IsScalar ? time
            : time with { Title = time.Title + $", with {Digits.Of(shape.Size)} elements in each step" };
    }
}
