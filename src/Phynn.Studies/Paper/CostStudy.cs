using MathNet.Numerics;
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
    private static readonly Variation Rules = Part.Methods("dfa", "adjoint");
    private static readonly Variation Batches = Variation.Of("training.batch", 100, 1000);

    private static readonly Part Compiled = Timed("cost", "cost", Delays, Rules);

    private static readonly Part InNumpy = Timed("cost-numpy", "cost", Delays, Rules) with
    {
        Seeds = 2,
        Probes = new Probes { Cost = true, Numpy = true },
    };

    private static readonly Part Added =
        Timed("cost-additive", "additive", Batches, Rules) with { Set = ["training.train_mask=false"] };

    public override string Name => "cost";

    public override string Title => "Cost";

    public override string Method =>
        "The time on one thread, against the delay at the published step. The paper times the costate and the "
        + "controls' update alone, in NumPy, where the adjoint is a Python loop and DFA is one product. A whole step "
        + "adds the mask, the simulation, the readout and Adam.";

    public override IReadOnlyList<Part> Parts => [InNumpy, Compiled, Added];

    public override IEnumerable<Claim> Claims(Evidence evidence)
    {
        const string Subject = "DFA's slope over the adjoint's, in NumPy";
        var numpy = evidence[InNumpy];
        yield return numpy.Points.Any(point => point.Finished.Any(result => result.NumpySeconds is null))
            ? Claim.Extra(Subject, $"not measured: it needs {NumpyPeer.Needs}")
            : UnderAFifth(Subject, Slopes(numpy, OfNumpy));
        yield return UnderAFifth("The same, compiled", Slopes(evidence[Compiled], OfRule));
        yield return Claim.Extra("The same, compiled, whole step", Slopes(evidence[Compiled], OfStep).Text);
        yield return Claim.Extra("Additive control's update by DFA", PerBatch(evidence[Added], "dfa"));
        yield return Claim.Extra("The same by the adjoint", PerBatch(evidence[Added], "adjoint"));
    }

    public override IEnumerable<Figure> Figures(Evidence evidence)
    {
        const string Rule = $"The costate and the controls' update. {MeanAndSpread}";
        var delays = new Positions(Delays, "Delay " + Label.Symbol("tau_D"));
        if (Times(evidence[InNumpy], "dfa", OfNumpy).Any(time => time.Count > 0))
        {
            yield return new Figure("Cost of the rule in NumPy", Rule, Panel(InNumpy, OfNumpy));
        }

        yield return new Figure("Cost of the compiled rule", Rule, Panel(Compiled, OfRule));

        Plot Panel(Part part, Func<TrialResult, double?> seconds) =>
            new(delays.Axis, new Axis("Time per image", "s") { Min = 0 })
            {
                Series =
                {
                    delays.Curve("DFA", Times(evidence[part], "dfa", seconds)),
                    delays.Curve("Adjoint", Times(evidence[part], "adjoint", seconds)),
                },
            };
    }

    private static Part Timed(string name, string file, params Variation[] varied) => new(name, file, varied)
    {
        Probes = new Probes { Cost = true },
        QuickSet = ["time.step=0.92 ms/196"],
    };

    private static double? OfNumpy(TrialResult result) => result.NumpySeconds;

    private static double? OfRule(TrialResult result) => result.Cost?.RuleSeconds;

    private static double? OfStep(TrialResult result) => result.Cost?.StepSeconds;

    private static Claim UnderAFifth(string subject, (double Ratio, string Text) slopes) =>
        new(subject, "under 0.2", slopes.Text, "under 0.2", slopes.Ratio < 0.2);

    private static string PerBatch(SweepResult sweep, string method) => string.Join(", ", Batches.Values.Select(size =>
    {
        var seconds = sweep[size, method].Over(OfRule).Mean * Measure.Parse(size)!.Value;
        return $"{Digits.Of(seconds * 1e6, "F0")} µs for {size} images";
    }));

    private static IEnumerable<Scores> Times(SweepResult sweep, string method, Func<TrialResult, double?> seconds) =>
        Delays.Values.Select(delay => sweep[delay, method].Over(seconds));

    private static (double Ratio, string Text) Slopes(SweepResult sweep, Func<TrialResult, double?> seconds)
    {
        var (dfa, adjoint) = (Slope("dfa"), Slope("adjoint"));
        var slopes = $"{Digits.Of(dfa * 1e6, "F1")} and {Digits.Of(adjoint * 1e6, "F1")} µs per image and ms of delay";
        return (dfa / adjoint, $"{Digits.Of(dfa / adjoint, "F2")} ({slopes})");

        double Slope(string method) =>
            Fit.Line(Milliseconds, [.. Times(sweep, method, seconds).Select(time => time.Mean)]).B;
    }
}
