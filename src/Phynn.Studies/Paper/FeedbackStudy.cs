using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>The five kinds of feedback signal B(t), and the periodic one against its period.</summary>
internal sealed class FeedbackStudy : Study
{
    private const string PublishedPeriod = "85.03 us";
    private const double PublishedPeriodic = 0.94;

    private static readonly Variation Periods = Variation.Of("feedback.period", 20, 40, 85.03, 170, 340, 680).In("us");
    private static readonly Part Kinds =
        new("feedback-kinds", "coarse", new Variation("feedback.kind", ["sines", "uniform", "normal", "binary"]));
    private static readonly Part Periodic =
        new("feedback-periodic", "coarse", Periods) { Set = ["feedback.kind=periodic"] };
    private static readonly Part AtThePeriod = Part.Published("feedback-published", "periodic");

    public override string Name => "feedback";

    public override string Title => "Feedback signals";

    public override string Method =>
        "DFA with B(t) as a sum of sines, as white noise of three kinds, and as one sine. The two published accuracies "
        + "are judged by the published protocol. The order of the kinds and the sweep over periods are coarse. White "
        + "noise takes a new value at each step, so its band depends on the grid.";

    public override IReadOnlyList<Part> Parts => [AccuracyStudy.MnistByDfa, AtThePeriod, Kinds, Periodic];

    public override IEnumerable<Claim> Claims(Evidence evidence)
    {
        var all = ByKind(evidence);
        var sines = all[0].Scores;
        yield return Reaches("Sum of sines", 0.97, Accuracy(evidence.Point(AccuracyStudy.MnistByDfa)));
        foreach (var (kind, scores) in all.Skip(1))
        {
            var error =
                Math.Sqrt((sines.Spread * sines.Spread / sines.Count) + (scores.Spread * scores.Spread / scores.Count));
            yield return new Claim(
                char.ToUpperInvariant(kind[0]) + kind[1..],
                "below the sines",
                $"{scores}, against the coarse sines' {Digits.Of(sines.Mean, "F4")}",
                "by over two standard errors",
                sines.Mean - scores.Mean > 2 * error);
        }

        yield return Reaches("Periodic, at 85.03 µs", PublishedPeriodic, Accuracy(evidence.Point(AtThePeriod)));
    }

    public override IEnumerable<Figure> Figures(Evidence evidence)
    {
        var all = ByKind(evidence);
        double[] published = [PublishedDfa, double.NaN, double.NaN, double.NaN, PublishedPeriodic];
        yield return new Figure(
            "Kinds of feedback",
            $"Ours are coarse. The periodic signal has a period of 85.03 µs. {MeanAndSpread}",
            Beside(
                "Feedback signal", [.. all.Select(entry => entry.Kind)], all.Select(entry => entry.Scores), published));

        var periods = new Positions(Periods, "Period");
        yield return new Figure("Periodic feedback", MeanAndSpread, new Plot(periods.Axis, AccuracyAxis)
        {
            Series =
            {
                periods.Curve("Ours, coarse", evidence[Periodic].Points.Select(Accuracy)),
                new Series("Published", [85.03], [PublishedPeriodic]) { Style = SeriesStyle.Points, Dashed = true },
            },
        });
    }

    private static List<(string Kind, Scores Scores)> ByKind(Evidence evidence) =>
    [
        .. evidence[Kinds].Points.Select(point => (point.Values[0], Accuracy(point))),
        ("periodic", Accuracy(evidence[Periodic][PublishedPeriod])),
    ];
}
