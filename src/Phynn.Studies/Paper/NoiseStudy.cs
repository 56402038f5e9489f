using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>
/// Accuracy, and the correlation between noisy repeats, as the noise grows: with control and without.
/// </summary>
internal sealed class NoiseStudy : Study
{
    private const string Strong = "0.3";

    private static readonly Variation Sigmas = Variation.Of("parameters.sigma", 0, 0.02, 0.1, 0.2, 0.3, 0.5);

    // A finer grid would draw other noise, so replaying on one says nothing about the step.
    private static readonly Part Noise = new("noise", "coarse", Sigmas, Part.Methods("dfa", "elm"))
    {
        Probes = new Probes { Curve = true, Correlations = true },
    };

    public override string Name => "noise";

    public override string Title => "Noise";

    public override string Method =>
        "Training and testing under the same noise σ. Accuracy is the mean of the last five epochs. "
        + "C = ⟨r r′⟩/(σ σ′) compares noisy repeats of one image over the readout window. As in the paper, it keeps "
        + "their means, and so can exceed 1. Pearson's correlation takes them out.";

    public override IReadOnlyList<Part> Parts => [Noise];

    public override IEnumerable<Claim> Claims(Evidence evidence)
    {
        var (dfa, elm) = (evidence[Noise][Strong, "dfa"], evidence[Noise][Strong, "elm"]);
        var quiet = LateAccuracy(evidence[Noise]["0", "elm"]);
        yield return new Claim(
            $"DFA's accuracy at σ = {Strong}", "stays high", $"{LateAccuracy(dfa)}", "at least 0.94",
            LateAccuracy(dfa).Mean >= 0.94);
        yield return new Claim(
            $"ELM's accuracy at σ = {Strong}",
            "falls",
            $"{LateAccuracy(elm)}, from {Digits.Of(quiet.Mean, "F4")}",
            "falls by 0.1 or more",
            LateAccuracy(elm).Mean <= quiet.Mean - 0.1);
        yield return new Claim(
            $"DFA's C at σ = {Strong}", "stays high", $"{Correlation(dfa)}", "at least 0.8",
            Correlation(dfa).Mean >= 0.8);
        yield return new Claim(
            $"ELM's C at σ = {Strong}",
            "falls",
            $"{Correlation(elm)}",
            "0.2 or more below DFA's",
            Correlation(elm).Mean <= Correlation(dfa).Mean - 0.2);
        yield return Claim.Extra("Pearson's, with DFA", $"{Pearson(dfa)}");
        yield return Claim.Extra("Pearson's, with ELM", $"{Pearson(elm)}");
    }

    public override IEnumerable<Figure> Figures(Evidence evidence)
    {
        var sigmas = new Positions(Sigmas, "Noise " + Label.Symbol("sigma"));
        yield return new Figure("Accuracy under noise", MeanAndSpread, Panel(AccuracyAxis, LateAccuracy));
        yield return new Figure(
            "Correlation under noise",
            MeanAndSpread,
            [Panel(new Axis("The paper's " + Label.Symbol("C")), Correlation), Panel(new Axis("Pearson's"), Pearson)]);

        Plot Panel(Axis axis, Func<SweepPoint, Scores> measure) => new(sigmas.Axis, axis)
        {
            Series =
            {
                sigmas.Curve("DFA", Sigmas.Values.Select(sigma => measure(evidence[Noise][sigma, "dfa"]))),
                sigmas.Curve("ELM", Sigmas.Values.Select(sigma => measure(evidence[Noise][sigma, "elm"]))),
            },
        };
    }

    private static Scores Correlation(SweepPoint point) => point.Over(result => result.Correlations?.Published);

    private static Scores Pearson(SweepPoint point) => point.Over(result => result.Correlations?.Pearson);
}
