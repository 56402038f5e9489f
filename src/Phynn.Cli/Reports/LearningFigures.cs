namespace Phynn.Cli.Reports;

/// <summary>How a run went, epoch by epoch.</summary>
internal static class LearningFigures
{
    public static void AddTo(Page page, RunRecord run)
    {
        var history = run.Model.History;
        if (history.Count == 0)
        {
            return;
        }

        var epochs = new double[history.Count];
        var training = new double[history.Count];
        var validation = new double[history.Count];
        var test = new double[history.Count];
        var loss = new double[history.Count];
        var cosine = new double[history.Count];
        var spread = new double[history.Count];
        for (var i = 0; i < history.Count; i++)
        {
            var epoch = history[i];
            epochs[i] = epoch.Epoch;
            training[i] = epoch.TrainScore;
            validation[i] = epoch.ValidationScore ?? double.NaN;
            test[i] = epoch.TestScore;
            loss[i] = epoch.Loss;
            cosine[i] = epoch.Alignment ?? double.NaN;
            spread[i] = epoch.AlignmentSpread ?? 0;
        }

        var axis = new Axis("Epoch") { Whole = true };
        var scores = new Plot(axis, run.Classifies ? new Axis("Accuracy") : new Axis("NRMSE") { Log = true })
        {
            Height = 170,
            Series = { new("training", epochs, training) { Colour = 1, Dashed = true } },
        };
        if (HasValues(validation))
        {
            scores.Series.Add(new("validation", epochs, validation) { Colour = 2 });
        }

        scores.Series.Add(new("test", epochs, test) { Colour = 0 });
        page.Add(new Figure(
            "Learning curve",
            $"The training {run.ScoreName} and the loss are taken while each epoch runs, the others at its end.",
            scores,
            new Plot(axis, new Axis("Loss") { Log = true })
            {
                Height = 96,
                Series = { new("", epochs, loss) { Colour = 1, Dashed = true } },
            }));

        if (HasValues(cosine))
        {
            page.Add(new Figure(
                "Alignment",
                "The cosine between DFA's update and the adjoint's true one: mean and standard deviation over a few "
                + "batches of each epoch. Above zero, DFA goes downhill.",
                new Plot(axis, new Axis("Cosine"))
                {
                    Height = 280,
                    Series = { new("DFA against the adjoint", epochs, cosine) { Spread = spread } },
                    References = { Reference.Horizontal(0, "") },
                }));
        }
    }

    private static bool HasValues(double[] values)
    {
        foreach (var value in values)
        {
            if (double.IsFinite(value))
            {
                return true;
            }
        }

        return false;
    }
}
