namespace Phynn.Reports;

/// <summary>How a run went, epoch by epoch.</summary>
internal sealed class LearningFigures(RunRecord run)
{
    private readonly Axis axis = new("Epoch") { Whole = true };

    public void AddCurve(Page page)
    {
        // A stream that is solved in one pass has no curve.
        if (run.Model is { IsStream: true, History.Count: 1 }
            || Curve("", epoch => epoch.Loss, colour: 1) is not { } loss)
        {
            return;
        }

        var scores = new Plot(axis, run.Classifies ? new Axis("Accuracy") : new Axis("NRMSE") { Log = true })
        {
            Height = 170,
        };
        Series?[] curves =
        [
            Curve("training", epoch => epoch.TrainScore, colour: 1),
            Curve("validation", epoch => epoch.ValidationScore ?? double.NaN, colour: 2),
            Curve("test", epoch => epoch.TestScore, colour: 0),
        ];
        scores.Series.AddRange(curves.OfType<Series>());
        page.Add(new Figure(
            "Learning curve",
            $"The training {run.ScoreName} and the loss are taken while each epoch runs, the others at its end.",
            scores,
            new Plot(axis, new Axis("Loss") { Log = true }) { Height = 96, Series = { loss } }));
    }

    public void AddAlignment(Page page)
    {
        if (Curve("", epoch => epoch.Alignment ?? double.NaN, colour: 0) is not { } cosine)
        {
            return;
        }

        page.Add(new Figure(
            "Alignment",
            "The cosine between DFA's update and the adjoint's true one: mean and standard deviation over a few "
            + "batches of each epoch. Above zero, DFA goes downhill.",
            new Plot(axis, new Axis("Cosine between updates"))
            {
                Height = 250,
                Series = { cosine with { Spread = Values(epoch => epoch.AlignmentSpread ?? 0) } },
                References = { Reference.Horizontal(0, "") },
            }));
    }

    // Null if it was never measured. What is measured on the training part is dashed.
    private Series? Curve(string name, Func<EpochResult, double> quantity, int colour)
    {
        var values = Values(quantity);
        var extent = new Extent(axis);
        extent.Include(values);
        return extent.Least <= extent.Most
            ? new Series(name, Values(epoch => epoch.Epoch), values) { Colour = colour, Dashed = colour == 1 }
            : null;
    }

    private double[] Values(Func<EpochResult, double> quantity)
    {
        var values = new double[run.Model.History.Count];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = quantity(run.Model.History[i]);
        }

        return values;
    }
}
