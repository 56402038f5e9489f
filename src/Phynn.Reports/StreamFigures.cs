using Phynn.Data;
using Phynn.Network;
using Phynn.Runs;

namespace Phynn.Reports;

/// <summary>A stream's predictions over the truth, row by row: as it is driven, and as it runs freely.</summary>
internal sealed class StreamFigures(RunRecord run, Answers answers)
{
    private const int MostTargets = 4;
    private const int DrivenRows = 200;
    private const int DrivenLabels = 60;
    private const int LongestFreeRun = 600;
    private const int LongestLeadIn = 2000;

    // A free run is valid until its error passes this share of the truth's rms distance from its mean.
    private const double ValidDistance = 0.4;

    private readonly Examples test = answers.Examples;
    private readonly int outputs = run.Schema.Outputs;

    private string Shown => outputs > MostTargets && !run.Classifies
        ? $" These are the first {MostTargets} of {Digits.Count(outputs, "target")}."
        : "";

    public void AddTo(Page page)
    {
        if (run.Schema.LabelsSeries)
        {
            return;
        }

        var (washout, series) = (run.Schema.Stream!.Washout, test.Series!);
        var longest = Array.IndexOf(series.Lengths(), series.Lengths().Max());
        var start = series.Start(longest);
        var first = start + Math.Max(0, washout - (start == 0 ? test.PastRows : 0));
        var end = series.Start(longest + 1);
        if (first < end)
        {
            page.Add(Driven(first, Math.Min(end - first, run.Classifies ? DrivenLabels : DrivenRows)));
        }

        // The free run has at least half of what is scored to be compared with.
        var begin = Math.Min(start + LongestLeadIn, (first + end) / 2);
        begin = Math.Max(begin, first + run.Schema.Stream.Horizon);
        if (ClosedLoop.Obstacle(run.Schema) is null && begin < end - 1)
        {
            AddFreeRun(page, start, begin, Math.Min(end - begin, LongestFreeRun));
        }
    }

    private static double[] Numbers(int count, Func<int, double> value)
    {
        var numbers = new double[count];
        for (var i = 0; i < count; i++)
        {
            numbers[i] = value(i);
        }

        return numbers;
    }

    private Figure Driven(int first, int count)
    {
        var (along, rows) = (new Axis("Test row") { Whole = true }, Numbers(count, i => first + i + 1));
        var predicted = answers.Scores[(first * outputs)..((first + count) * outputs)];
        var horizon = run.Schema.Stream!.Horizon;
        var caption = $"The first {Digits.Count(count, "row")} after the washout. "
            + "Each is predicted from the true inputs up to "
            + (horizon == 0 ? "it." : $"{Digits.Count(horizon, "row")} before it.") + Shown;
        Panel[] panels = run.Classifies
            ? [Classes(along, rows, first, Scoring.Classes(predicted, outputs))]
            : Quantities(along, rows, first, predicted, valid: null);
        return new Figure("Prediction over truth", caption, panels) { Wide = true };
    }

    private Plot Classes(Axis along, double[] rows, int first, int[] predicted) =>
        new(along, Axes.Numbered("Class", outputs, run.Schema.Classes))
        {
            Height = 170,
            Series =
            {
                new("true", rows, Numbers(rows.Length, i => test.Labels![first + i] is >= 0 and var c ? c : double.NaN))
                {
                    Colour = Palette.Grey,
                    Style = SeriesStyle.Line,
                },
                new("predicted", rows, Numbers(rows.Length, i => predicted[i]))
                {
                    Colour = 0,
                    Style = SeriesStyle.Points,
                },
            },
        };

    private Panel[] Quantities(Axis along, double[] rows, int first, float[] predicted, int? valid)
    {
        var panels = new Panel[Math.Min(outputs, MostTargets)];
        for (var output = 0; output < panels.Length; output++)
        {
            var truth = Numbers(rows.Length, i => test.Targets![((first + i) * outputs) + output]);
            var axis = new Axis(run.Schema.TitleOfTarget(output));
            var own = Numbers(rows.Length, i => predicted[(i * outputs) + output]);

            // A free run that runs away would flatten the truth.
            var range = new Extent(axis);
            range.Include(truth);
            var reach = range.Most - range.Least;
            var runsAway = reach > 0
                && Array.Exists(own, value => value < range.Least - reach || value > range.Most + reach);
            axis = runsAway ? axis with { Min = range.Least - (reach / 2), Max = range.Most + (reach / 2) } : axis;
            panels[output] = new Plot(along, axis)
            {
                Height = Math.Clamp(330.0 / panels.Length, 90, 200),
                Series =
                {
                    new(output == 0 ? "true" : "", rows, truth) { Colour = Palette.Grey },
                    new(output == 0 ? "predicted" : "", rows, own) { Colour = 0, Dashed = true },
                },
                Regions = valid > 0 ? [new(output == 0 ? "valid" : "", 0, valid.Value)] : [],
            };
        }

        return panels;
    }

    private void AddFreeRun(Page page, int start, int begin, int count)
    {
        var predicted = new float[count * outputs];
        try
        {
            var model = answers.Model ?? run.Model;
            using var predictor = model.CreatePredictor(new() { Threads = 1 });
            new ClosedLoop(model, predictor, default).Run(test, start..begin, predicted);
        }
        catch (DivergedException)
        {
            page.Note("Fed its own predictions, the model diverges: the free run is left out.", Tone.Bad);
            return;
        }

        var valid = ValidRows(begin, predicted);
        var along = new Axis("Rows ahead") { Whole = true, Min = 0, Max = count };
        var caption = $"From test row {Digits.Of(begin + 1, "F0")} on, the simulator is fed its own predictions. "
            + $"It stays near the truth for {(valid == count ? "all " : "")}{Digits.Count(valid, "row")}: within "
            + $"{Digits.Of(ValidDistance)} of the truth's rms distance from its mean.{Shown}";
        var panels = Quantities(along, Numbers(count, i => i + 1), begin, predicted, valid);
        page.Add(new Figure("Free run", caption, panels) { Wide = true });
    }

    // In standard units, so that no target counts for more because of its unit.
    private int ValidRows(int first, float[] predicted)
    {
        var spread = TargetScale.Of(test, outputs).Spread;
        for (var row = 0; row * outputs < predicted.Length; row++)
        {
            var squares = 0.0;
            for (var i = row * outputs; i < (row + 1) * outputs; i++)
            {
                squares += Math.Pow((predicted[i] - test.Targets![(first * outputs) + i]) / spread[i % outputs], 2);
            }

            if (squares > ValidDistance * ValidDistance * outputs)
            {
                return row;
            }
        }

        return predicted.Length / outputs;
    }
}
