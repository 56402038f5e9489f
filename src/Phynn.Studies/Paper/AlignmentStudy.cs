using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>Whether DFA's updates come to point the way of the true gradient.</summary>
internal sealed class AlignmentStudy : Study
{
    public override string Name => "alignment";

    public override string Title => "Alignment";

    public override string Method =>
        "While DFA trains, the adjoint's update of the controls is computed too, on a few batches of each epoch.";

    public override IReadOnlyList<Part> Parts => [AccuracyStudy.MnistByDfa];

    public override IEnumerable<Claim> Claims(Evidence evidence)
    {
        var point = evidence.Point(AccuracyStudy.MnistByDfa);
        var cosine = point.Over(result => result.Last?.Alignment);
        yield return new Claim(
            "Cosine in the last epoch",
            "turns positive",
            cosine.ToString(),
            "in every run, above its spread over batches",
            point.Finished.All(result => result.Last?.Alignment > result.Last?.AlignmentSpread));
    }

    public override IEnumerable<Figure> Figures(Evidence evidence)
    {
        var point = evidence.Point(AccuracyStudy.MnistByDfa);
        var curve = Positions.ByEpoch("", point.Curve(epoch => epoch.Alignment)) with
        {
            Spread = [.. point.Curve(epoch => epoch.AlignmentSpread).Select(spread => spread.Mean)],
        };
        yield return new Figure(
            "Alignment",
            "The cosine between DFA's and the adjoint's updates. The band is one standard deviation over batches.",
            new Plot(Positions.Epochs, new Axis("Cosine"))
            {
                Series = { curve },
                References = { Reference.Horizontal(0, "") },
            });
    }
}
