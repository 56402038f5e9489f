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

    public override string Name => "feedback";

    public override string Title => "Feedback signals";

    public override string Method =>
        "DFA with B(t) as a sum of sines, as white noise of three kinds, and as one sine. White noise takes a new "
        + "value at each step, so its band depends on the grid.";

    public override IReadOnlyList<Part> Parts => [Kinds, Periodic];

    public override IEnumerable<Claim> Claims(Evidence evidence)
    {
        var all = ByKind(evidence);
        var sines = all[0].Scores;
        yield return Reaches("Sum of sines", 0.97, sines);
        foreach (var (kind, scores) in all.Skip(1))
        {
            var error =
                Math.Sqrt((sines.Spread * sines.Spread / sines.Count) + (scores.Spread * scores.Spread / scores.Count));
            yield return new Claim(
                char.ToUpperInvariant(kind[0]) + kind[1..],
                "below the sines",
                scores.ToString(),
                "by over two standard errors",
                sines.Mean - scores.Mean > 2 * error);
        }

        yield return Reaches("Periodic, at 85.03 µs", PublishedPeriodic, all[^1].Scores);
    }

    public override IEnumerable<Figure> Figures(Evidence evidence)
    {
        var all = ByKind(evidence);
        double[] published = [PublishedDfa, double.NaN, double.NaN, double.NaN, PublishedPeriodic];
        yield return new Figure(
            "Kinds of feedback",
            $"The periodic signal has a period of 85.03 µs. {MeanAndSpread}",
            Beside(
                "Feedback signal", [.. all.Select(entry => entry.Kind)], all.Select(entry => entry.Scores), published));

        var periods = new Positions(Periods, "Period");
        yield return new Figure("Periodic feedback", MeanAndSpread, new Plot(periods.Axis, AccuracyAxis)
        {
            Series =
            {
                periods.Curve("Ours", evidence[Periodic].Points.Select(Accuracy)),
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
