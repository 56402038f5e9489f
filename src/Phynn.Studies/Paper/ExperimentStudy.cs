using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>The paper's experiment, through the sockets of the emulated bench.</summary>
internal sealed class ExperimentStudy : Study
{
    private const double Published = 0.964;

    // One standard error of an accuracy of 0.964 on 500 images.
    private const double SamplingError = 0.008;

    private static readonly Part Plain = OnTheBench("experiment", Part.Methods("dfa", "elm")) with
    {
        Set = ["data.shift=0", "data.rotate=0", "data.zoom=0", "data.shear=0"],
    };

    private static readonly Part Warped = OnTheBench("experiment-warped");

    public override string Name => "experiment";

    public override string Title => "Experiment";

    public override string Method =>
        "The two-modulator loop on the emulated bench, with MNIST's first 3000 training and 500 test images. Each seed "
        + "draws other hidden parameters. The paper mentions no warps, so only the first row is its protocol.";

    public override IReadOnlyList<Part> Parts => [Plain, Warped];

    public override IEnumerable<Claim> Claims(Evidence evidence) =>
    [
        Reaches("DFA", Published, Accuracy(evidence[Plain]["dfa"]), SamplingError),
        Reaches("DFA, with random warps", Published, Accuracy(evidence.Point(Warped)), SamplingError),
        Claim.Extra("ELM", Accuracy(evidence[Plain]["elm"]).ToString()),
    ];

    public override IEnumerable<Figure> Figures(Evidence evidence)
    {
        yield return new Figure("On the emulated bench", MeanAndSpread, new Plot(Positions.Epochs, AccuracyAxis)
        {
            Series =
            {
                LearningCurve("DFA", evidence[Plain]["dfa"]),
                LearningCurve("DFA, warps", evidence.Point(Warped)),
                LearningCurve("ELM", evidence[Plain]["elm"]),
            },
            References = { Reference.Horizontal(Published, "Published") },
        });

        if (evidence[Plain]["dfa"].Finished is [{ Confusion: { } rows }, ..])
        {
            var counts = new int[rows.Length, rows.Length];
            for (var i = 0; i < counts.Length; i++)
            {
                counts[i / rows.Length, i % rows.Length] = rows[i / rows.Length][i % rows.Length];
            }

            string[] digits = [.. Enumerable.Range(0, rows.Length).Select(digit => Digits.Of(digit))];
            yield return new Figure(
                "Confusion on the bench", "DFA without warps, first seed.", ConfusionMatrix.Of(digits, counts));
        }
    }

    private static Part OnTheBench(string name, params Variation[] varied) => new(name, "experiment", varied)
    {
        Seeds = 2,
        Probes = new Probes { Curve = true, Confusion = true, Bench = true },
        QuickSet = ["data.train_limit=96", "data.test_limit=64", "training.epochs=2"],
    };
}
