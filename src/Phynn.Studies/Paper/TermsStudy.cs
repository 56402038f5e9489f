using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>How many sines the feedback signal needs.</summary>
internal sealed class TermsStudy : Study
{
    private static readonly Variation Counts = Variation.Of("feedback.terms", 1, 2, 4, 8, 32, 256, 2352);
    private static readonly Part Terms = new("terms", "coarse", Counts);

    public override string Name => "terms";

    public override string Title => "Number of sines";

    public override string Method => "DFA with M sines in B(t), spread over the published band.";

    public override IReadOnlyList<Part> Parts => [Terms];

    public override IEnumerable<Claim> Claims(Evidence evidence)
    {
        var worst =
            evidence[Terms].Points.SkipWhile(point => point.Values[0] != "4").MinBy(point => Accuracy(point).Mean)!;
        yield return Reaches($"Lowest accuracy from M = 4 up (at {worst.Values[0]})", 0.97, Accuracy(worst));
    }

    public override IEnumerable<Figure> Figures(Evidence evidence)
    {
        var counts = new Positions(Counts, "Sines " + Label.Symbol("M"));
        yield return new Figure("Number of sines", MeanAndSpread, new Plot(counts.Axis, AccuracyAxis)
        {
            Series = { counts.Curve("Ours", evidence[Terms].Points.Select(Accuracy)) },
            References = { Reference.Horizontal(0.97, "Published, from 4 up") },
        });
    }
}
