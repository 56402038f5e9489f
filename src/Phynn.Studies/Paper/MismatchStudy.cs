using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>Learning with a wrong value of one of the device's parameters.</summary>
internal sealed class MismatchStudy : Study
{
    private static readonly string[] Parameters = ["beta", "tau_L", "tau_H"];
    private static readonly double[] Factors = [0.5, 2, 3];
    private static readonly Variation Rules = Part.Methods("dfa", "adjoint");
    private static readonly Part Exact = new("mismatch-none", "coarse", Rules);

    public override string Name => "mismatch";

    public override string Title => "Mismatch";

    public override string Method =>
        "The rule believes a wrong β, τL or τH, from half the true value to three times it. Accuracy is the mean of "
        + "the last five epochs. Adam ignores the scale of an update and τH never enters DFA's rule, so DFA's "
        + "tolerance is nearly free. The adjoint is shown beside it.";

    public override IReadOnlyList<Part> Parts => [Exact, .. Parameters.Select(Wrong)];

    public override IEnumerable<Claim> Claims(Evidence evidence)
    {
        foreach (var parameter in Parameters)
        {
            var (loss, text) = Worst(evidence, parameter, "dfa");
            var test = $"loses at most {Digits.Of(Tolerance)}";
            yield return new Claim(
                $"DFA's lowest, wrong {Label.Symbol(parameter)}", "holds", text, test, loss <= Tolerance);
        }

        foreach (var parameter in Parameters)
        {
            yield return Claim.Extra(
                $"The adjoint's lowest, wrong {Label.Symbol(parameter)}", Worst(evidence, parameter, "adjoint").Text);
        }
    }

    public override IEnumerable<Figure> Figures(Evidence evidence)
    {
        double[] errors = [0, .. Factors.Select(factor => 100 * (factor - 1))];
        foreach (var (method, title) in Rules.Values.Zip(["DFA", "the adjoint"]))
        {
            var exact = LateAccuracy(evidence[Exact][method]);
            var curves = Parameters.Select(parameter =>
                Positions.Through(Label.Symbol(parameter), errors, Along(evidence, parameter, method).Prepend(exact)));
            yield return new Figure(
                $"Mismatch with {title}",
                $"Trained by {title}. {MeanAndSpread}",
                new Plot(new Axis("Error of the believed value", "%"), AccuracyAxis) { Series = [.. curves] });
        }
    }

    private static Part Wrong(string parameter) =>
        new($"mismatch-{parameter}", "coarse", Variation.Of($"model.{parameter}", Factors).In($"*{parameter}"), Rules);

    private static IEnumerable<Scores> Along(Evidence evidence, string parameter, string method) =>
        evidence[Wrong(parameter)].Points.Where(point => point.Values[1] == method).Select(LateAccuracy);

    private static (double Loss, string Text) Worst(Evidence evidence, string parameter, string method)
    {
        var exact = LateAccuracy(evidence[Exact][method]).Mean;
        var worst = Along(evidence, parameter, method).Min(scores => scores.Mean);
        return (exact - worst, $"{Digits.Of(worst, "F4")}, against {Digits.Of(exact, "F4")}");
    }
}
