using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>A loop trained under one strength of noise and tested under another.</summary>
internal sealed class NoiseShiftStudy : Study
{
    private static readonly Variation Trained = Variation.Of("parameters.sigma", 0.1, 0.3);
    private static readonly Variation Tested = Variation.Of("test.sigma", 0, 0.05, 0.1, 0.2, 0.3, 0.5);

    private static readonly Part Shift = new("noise-shift", "coarse", Trained, Tested)
    {
        Seeds = 2,
        Probes = new Probes { Curve = true },
    };

    public override string Name => "noise-shift";

    public override string Title => "Noise shift";

    public override string Method =>
        "DFA trains under noise σ* and is tested under noise σ. Accuracy is the mean of the last five epochs.";

    public override IReadOnlyList<Part> Parts => [Shift];

    public override IEnumerable<Claim> Claims(Evidence evidence)
    {
        foreach (var trained in Trained.Values)
        {
            var same = LateAccuracy(evidence[Shift][trained, trained]).Mean;
            var worst = Tested.Values.TakeWhile(tested => tested != trained)
                .Min(tested => LateAccuracy(evidence[Shift][trained, tested]).Mean);
            yield return new Claim(
                $"Lowest accuracy for σ < σ* = {trained}",
                "holds",
                $"{Digits.Of(worst, "F4")}, against {Digits.Of(same, "F4")} at σ*",
                $"loses at most {Digits.Of(Tolerance)}",
                worst >= same - Tolerance);
        }
    }

    public override IEnumerable<Figure> Figures(Evidence evidence)
    {
        var sigmas = new Positions(Tested, "Noise in testing " + Label.Symbol("sigma"));
        var curves = Trained.Values.Select(trained => sigmas.Curve(
            Label.Symbol("sigma") + $"* = {trained}",
            Tested.Values.Select(tested => LateAccuracy(evidence[Shift][trained, tested]))));
        yield return new Figure(
            "Noise shift", MeanAndSpread, new Plot(sigmas.Axis, AccuracyAxis) { Series = [.. curves] });
    }
}
