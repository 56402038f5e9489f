using Phynn.Analysis;
using Phynn.Data;
using Phynn.Network;

namespace Phynn.Reports;

/// <summary>A model's answers beside the right ones.</summary>
internal static class AnswerFigures
{
    private const int MostTargets = 4;
    private const int MostPoints = 1500;
    private const int LongestStretch = 120;

    /// <summary>Adds the figures, and returns a table of the classes if there are any.</summary>
    public static Table? AddTo(Page page, DataSchema schema, Answers answers)
    {
        if (schema.Task == TaskKind.Classification)
        {
            return AddClasses(page, schema.Classes, answers);
        }

        for (var output = 0; output < Math.Min(schema.Outputs, MostTargets); output++)
        {
            AddTarget(page, schema, answers, output);
        }

        if (schema.Outputs > MostTargets)
        {
            page.Paragraph($"These are the first {MostTargets} of {Digits.Count(schema.Outputs, "target")}.");
        }

        return null;
    }

    private static Table AddClasses(Page page, IReadOnlyList<string> classes, Answers answers)
    {
        var predicted = Scoring.Classes(answers.Scores, classes.Count);
        var counts = Confusion.Of(answers.Examples.Labels!, predicted, classes.Count);
        var table = new Table("Class", "Examples", "Recall", "Precision", "Mistaken for");
        var right = 0;
        for (var i = 0; i < classes.Count; i++)
        {
            var present = 0;
            var chosen = 0;
            var mistake = -1;
            for (var j = 0; j < classes.Count; j++)
            {
                present += counts[i, j];
                chosen += counts[j, i];
                mistake = j != i && counts[i, j] > (mistake < 0 ? 0 : counts[i, mistake]) ? j : mistake;
            }

            right += counts[i, i];
            table.Row(
                classes[i],
                Digits.Of(present, "F0"),
                Digits.Of((double)counts[i, i] / present, "F3"),
                Digits.Of((double)counts[i, i] / chosen, "F3"),
                mistake < 0 ? "" : classes[mistake]);
        }

        if (classes.Count <= Axes.MostCells)
        {
            page.Add(new Figure(
                "Confusion matrix",
                $"{Digits.Of(right, "N0")} of {Digits.Count(answers.Examples.Count, "test example")} "
                + "are classified correctly.",
                ConfusionMatrix.Of(classes, counts)));
        }

        return table;
    }

    private static void AddTarget(Page page, DataSchema schema, Answers answers, int output)
    {
        var name = schema.TitleOfTarget(output);
        var suffix = schema.Outputs > 1 ? $", target {Digits.Of(output + 1)}" : "";
        var count = answers.Examples.Count;
        var shown = Math.Min(count, MostPoints);
        var truth = Column(answers.Examples.Targets!, schema.Outputs, output, shown, count);
        var predicted = Column(answers.Scores, schema.Outputs, output, shown, count);
        var range = new Extent(new Axis(""));
        range.Include(truth);
        range.Include(predicted);
        var margin = 0.05 * (range.Most - range.Least);
        var axis = new Axis("True " + name) { Min = range.Least - margin, Max = range.Most + margin };
        page.Add(new Figure(
            "Predicted against true" + suffix,
            (shown < count ? $"{Digits.Of(shown, "N0")} evenly spaced of " : "All ")
            + $"{Digits.Count(count, "test example")}, in the data's own units. On the line, a prediction is exact.",
            new Plot(axis, axis with { Title = "Predicted " + name })
            {
                Square = true,
                Height = 290,
                Series = { new("", truth, predicted) { Style = SeriesStyle.Points } },
                References = { Reference.Diagonal("") },
            }));

        if (schema.Window is not null)
        {
            var steps = new double[Math.Min(count, LongestStretch)];
            for (var i = 0; i < steps.Length; i++)
            {
                steps[i] = i + 1;
            }

            truth = Column(answers.Examples.Targets!, schema.Outputs, output, steps.Length, steps.Length);
            predicted = Column(answers.Scores, schema.Outputs, output, steps.Length, steps.Length);
            page.Add(new Figure(
                "Forecast" + suffix,
                "The start of the test series. "
                + $"Each value is predicted from a window of {Digits.Count(schema.Window.Length, "true row")}.",
                new Plot(new Axis("Test example") { Whole = true }, new Axis(name))
                {
                    Height = 275,
                    Series =
                    {
                        new("true", steps, truth) { Colour = Palette.Grey },
                        new("predicted", steps, predicted) { Colour = 0, Style = SeriesStyle.Points },
                    },
                }));
        }
    }

    // One output's values for so many evenly spaced examples among the first few.
    private static double[] Column(float[] values, int outputs, int output, int count, int among)
    {
        var column = new double[count];
        for (var i = 0; i < count; i++)
        {
            column[i] = values[((int)((long)i * among / count) * outputs) + output];
        }

        return column;
    }
}
