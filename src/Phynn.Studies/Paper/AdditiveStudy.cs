using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>A control that is added to the equation, so that its update needs no model.</summary>
internal sealed class AdditiveStudy : Study
{
    private const double Dfa = 0.9737;
    private const double Adjoint = 0.9723;

    private static readonly Part Additive =
        Part.Published("additive", "additive", Part.Methods("dfa", "adjoint")) with
        {
            Probes = new Probes { Curve = true },
        };

    public override string Name => "additive";

    public override string Title => "Additive control";

    public override string Method =>
        "One control, added after the modulator, in place of u1 and u2. The mask is trained too.";

    public override IReadOnlyList<Part> Parts => [Additive];

    public override IEnumerable<Claim> Claims(Evidence evidence) =>
    [
        Reaches("DFA", Dfa, Accuracy(evidence[Additive]["dfa"])),
        Reaches("Adjoint", Adjoint, Accuracy(evidence[Additive]["adjoint"])),
    ];

    public override IEnumerable<Figure> Figures(Evidence evidence) =>
    [
        new("Additive control", MeanAndSpread, new Plot(Positions.Epochs, AccuracyAxis)
        {
            Series =
            {
                LearningCurve("DFA", evidence[Additive]["dfa"]),
                LearningCurve("Adjoint", evidence[Additive]["adjoint"]),
            },
            References =
            {
                Reference.Horizontal(Dfa, "Published DFA") with { Colour = 0 },
                Reference.Horizontal(Adjoint, "Published adjoint") with { Colour = 1 },
            },
        }),
    ];
}
