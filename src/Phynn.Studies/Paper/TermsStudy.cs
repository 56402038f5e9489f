using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>How many sines the feedback signal needs.</summary>
internal sealed class TermsStudy : Study
{
    private const double Published = 0.97;

    private static readonly Variation Judged = Variation.Of("feedback.terms", 4, 8, 32, 256);
    private static readonly Variation Shown = Variation.Of("feedback.terms", 1, 2, 4, 8, 32, 256, 2352);
    private static readonly Part Terms = Part.Published("terms", "published", Judged);
    private static readonly Part Trend = new("terms-coarse", "coarse", Shown);

    public override string Name => "terms";

    public override string Title => "Number of sines";

    public override string Method =>
        "DFA with M sines in B(t), spread over the published band. The claim is judged by the published protocol, at "
        + "M = 4, 8, 32, 256 and 2352. The coarse runs only draw the trend.";

    public override IReadOnlyList<Part> Parts => [Terms, AccuracyStudy.MnistByDfa, Trend];

    public override IEnumerable<Claim> Claims(Evidence evidence)
    {
        var (count, worst) = FromFourUp(evidence).MinBy(entry => entry.Scores.Mean);
        yield return Reaches($"Lowest accuracy from M = 4 up (at {count})", Published, worst);
    }

    public override IEnumerable<Figure> Figures(Evidence evidence)
    {
        var counts = new Positions(Shown, "Sines " + Label.Symbol("M"));
        var judged = FromFourUp(evidence).ToDictionary();
        var published = Shown.Values.Select(count => judged.GetValueOrDefault(count, Scores.Of([])));
        yield return new Figure("Number of sines", MeanAndSpread, new Plot(counts.Axis, AccuracyAxis)
        {
            Series =
            {
                counts.Curve("Ours, as published", published),
                counts.Curve("Ours, coarse", evidence[Trend].Points.Select(Accuracy)),
            },
            References = { Reference.Horizontal(Published, "Published, from 4 up") },
        });
    }

    private static List<(string Count, Scores Scores)> FromFourUp(Evidence evidence) =>
    [
        .. evidence[Terms].Points.Select(point => (point.Values[0], Accuracy(point))),
        (Shown.Values[^1], Accuracy(evidence.Point(AccuracyStudy.MnistByDfa))),
    ];
}
