using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>The simulated loop, with the time constants of the paper's bench.</summary>
internal sealed class BenchConstantsStudy : Study
{
    private static readonly Part Constants = new("bench-constants", "bench-constants") { Seeds = 2 };

    public override string Name => "bench-constants";

    public override string Title => "Time constants of the bench";

    public override string Method => "DFA on the same equations with τD = 1.022 µs, τL = 1.59 ns and τH = 530 ns.";

    public override IReadOnlyList<Part> Parts => [Constants];

    public override IEnumerable<Claim> Claims(Evidence evidence) =>
        [Reaches("Final accuracy", PublishedDfa, Accuracy(evidence.Point(Constants)))];

    public override IEnumerable<Figure> Figures(Evidence evidence) =>
    [
        new("With the constants of the bench", MeanAndSpread, new Plot(Positions.Epochs, AccuracyAxis)
        {
            Series = { LearningCurve("Ours", evidence.Point(Constants)) },
            References = { Reference.Horizontal(PublishedDfa, "Published, with the usual constants") },
        }),
    ];
}
