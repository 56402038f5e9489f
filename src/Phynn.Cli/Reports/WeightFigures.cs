using Phynn.Equations;

namespace Phynn.Cli.Reports;

/// <summary>The mask and the readout, as training left them.</summary>
internal static class WeightFigures
{
    private const int MostOfAKind = 3;

    public static void AddTo(Page page, RunRecord run)
    {
        var plant = run.Model.Design.Plant;
        var first = 0;
        foreach (var input in plant.System.Inputs.Take(MostOfAKind))
        {
            page.Add(Mask(run, input, first));
            first += plant.StepsOf(input) * input.Shape.Size;
        }

        first = 0;
        foreach (var output in plant.System.Outputs.Take(MostOfAKind))
        {
            page.Add(Readout(run, output, first));
            first += plant.Grid.ReadoutSteps * output.Value.Shape.Size;
        }
    }

    private static Figure Mask(RunRecord run, Input input, int firstRow)
    {
        var plant = run.Model.Design.Plant;
        var schema = run.Schema;
        var steps = plant.StepsOf(input);
        var rows = steps * input.Shape.Size;
        var names = schema.Columns.Count > 0 ? schema.FeatureNames() : null;
        return new Figure(
            plant.System.Inputs.Count > 1 ? $"Mask of {input.Name}" : "Mask",
            "The weight of each scaled feature in the input to " + Label.Symbol(input.Name) + "." + Axes.Thinned(rows, schema.Features),
            new HeatMap(
                Along(run, input.Name, input.Shape, -steps, 0),
                Axes.Numbered(schema.Image is null ? "Feature" : "Pixel", schema.Features, names),
                new Axis("Weight " + Label.Symbol("m")),
                Axes.Cells(run.Model.Weights.Mask, firstRow * schema.Features, schema.Features, 1, rows, schema.Features))
            {
                Colours = ColourMap.Diverging,
            });
    }

    private static Figure Readout(RunRecord run, Output output, int firstSample)
    {
        var plant = run.Model.Design.Plant;
        var schema = run.Schema;
        var end = plant.Grid.EndSteps + (plant.System.IsMap ? 1 : 0);
        var samples = plant.Grid.ReadoutSteps * output.Value.Shape.Size;
        return new Figure(
            plant.System.Outputs.Count > 1 ? $"Readout of {output.Name}" : "Readout",
            "The weight of each sample of " + Label.Symbol(output.Name) + $" in each {(run.Classifies ? "class's score" : "prediction")}."
            + Axes.Thinned(samples, schema.Outputs),
            new HeatMap(
                Along(run, output.Name, output.Value.Shape, end - plant.Grid.ReadoutSteps, end),
                Axes.Numbered(run.Classifies ? "Class" : "Target", schema.Outputs, run.Classifies ? schema.Classes : schema.TargetNames),
                new Axis("Weight " + Label.Symbol("w")),
                Axes.Cells(run.Model.Weights.Readout, firstSample, schema.Outputs, plant.Samples, samples, 1))
            {
                Colours = ColourMap.Diverging,
                Height = schema.Outputs > 2 ? 220 : 110,
            });
    }

    // Weights lie along time, or along an array's elements, or along both with the elements running fastest.
    private static Axis Along(RunRecord run, string name, Shape shape, int fromStep, int toStep) =>
        toStep - fromStep == 1 ? Axes.Numbered("Element of " + Label.Symbol(name), shape.Size)
        : shape.IsScalar ? Axes.Time(run.Model.Design.Plant, fromStep, toStep)
        : Axes.Time(run.Model.Design.Plant, fromStep, toStep) with { Title = $"Time, with {Digits.Of(shape.Size)} elements in each step" };
}
