using MathNet.Numerics;
using Phynn.Analysis;
using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>
/// How the time of each rule grows with the delay: the rule alone, as the paper times it, and the whole step.
/// </summary>
internal sealed class CostStudy : Study
{
    private static readonly double[] Milliseconds = [0.92, 1.84, 2.76, 3.68, 4.6];

    private static readonly Variation Delays = Variation.Of("parameters.tau_D", Milliseconds).In("ms");

    private static readonly Part Timings = new("cost", "cost", Delays, Part.Methods("dfa", "adjoint"))
    {
        Probes = new Probes { Cost = true },
        QuickSet = ["time.step=0.92 ms/196"],
    };

    public override string Name => "cost";

    public override string Title => "Cost";

    public override string Method =>
        "The time per MNIST image on one thread, against the delay at the published step. The paper times the costate "
        + "and the controls' update alone. A whole step adds the mask, the simulation, the readout and Adam.";

    public override IReadOnlyList<Part> Parts => [Timings];

    public override IEnumerable<Claim> Claims(Evidence evidence)
    {
        var (ruleRatio, rule) = Slopes(evidence, cost => cost.RuleSeconds);
        yield return new Claim(
            "DFA's slope over the adjoint's, rule alone", "under 0.2", rule, "under 0.2", ruleRatio < 0.2);
        yield return Claim.Extra("The same, whole step", Slopes(evidence, cost => cost.StepSeconds).Text);
    }

    public override IEnumerable<Figure> Figures(Evidence evidence)
    {
        var delays = new Positions(Delays, "Delay " + Label.Symbol("tau_D"));
        yield return new Figure(
            "Cost of the rule", $"The costate and the controls' update. {MeanAndSpread}", Panel(c => c.RuleSeconds));
        yield return new Figure(
            "Cost of a step", $"The whole training step. {MeanAndSpread}", Panel(c => c.StepSeconds));

        Plot Panel(Func<RuleCost, double> seconds) => new(delays.Axis, new Axis("Time per image", "s") { Min = 0 })
        {
            Series =
            {
                delays.Curve("DFA", Times(evidence, "dfa", seconds)),
                delays.Curve("Adjoint", Times(evidence, "adjoint", seconds)),
            },
        };
    }

    private static IEnumerable<Scores> Times(Evidence evidence, string method, Func<RuleCost, double> seconds) =>
        Delays.Values.Select(
            delay => evidence[Timings][delay, method].Over(r => r.Cost is { } cost ? seconds(cost) : null));

    private static (double Ratio, string Text) Slopes(Evidence evidence, Func<RuleCost, double> seconds)
    {
        var (dfa, adjoint) = (Slope("dfa"), Slope("adjoint"));
        var slopes = $"{Digits.Of(dfa * 1e6, "G3")} and {Digits.Of(adjoint * 1e6, "G3")} µs per ms of delay";
        return (dfa / adjoint, $"{Digits.Of(dfa / adjoint, "F2")} ({slopes})");

        double Slope(string method) =>
            Fit.Line(Milliseconds, [.. Times(evidence, method, seconds).Select(time => time.Mean)]).B;
    }
}
