using Phynn.Analysis;
using Phynn.Data;
using Phynn.Network;
using Phynn.Rules;
using static Phynn.Runs.Checks.ScoreText;

namespace Phynn.Runs.Checks;

/// <summary>What a test score is to be read against.</summary>
/// <param name="Baseline">The score of a linear model without the device.</param>
/// <param name="Refined">The model's own on a finer step: NaN if it diverges, and null if there is none.</param>
internal sealed record ScoreEvidence(double Baseline, double? Refined)
{
    /// <summary>The score of repeating each target's last value, where the inputs hold it.</summary>
    public double? LastValue { get; init; }
}

/// <summary>Measures the evidence for a model's test score, and says what casts doubt on it.</summary>
/// <param name="model">The trained model.</param>
/// <param name="train">The examples that it learned from.</param>
/// <param name="test">Those that it was scored on.</param>
/// <param name="scores">Its answers to them, [example][output].</param>
internal sealed class ScoreCheck(Model model, Examples train, Examples test, float[] scores)
{
    // A difference of this many standard errors is more than the luck of the test examples.
    private const double Significant = 2;
    private const double LeastNonlinearity = 0.02;

    // The share of the way from chance to a perfect score that still counts as chance.
    private const double LeastSkill = 0.1;
    private const double LargestNrmse = 0.95;

    // A loss that ends this many times its lowest, and this much more, has not merely wavered.
    private const double LossRise = 1.5;
    private const double LeastLossRise = 0.1;

    // An alignment below this is not what chance gives.
    private const double Opposed = -0.1;

    private const string Stronger =
        "Try a stronger drive (training.drive_spread), or an operating point nearer to the device's nonlinearity: "
        + "'phynn simulate --vary' shows where that is.";

    /// <summary>Whether the answers were measured, so that the simulator can say nothing about them.</summary>
    public bool OnDevice { get; init; }

    private bool Classifies => model.Task == TaskKind.Classification;

    private string ScoreName => Classifies ? "accuracy" : "NRMSE";

    public ScoreEvidence Run(Baseline baseline, int threads, IListener listener, CancellationToken cancellation)
    {
        var (architecture, settings) = (model.Architecture, model.Experiment.Training);
        var passes = settings.Method == Method.Elm ? 1 : model.History.Count;
        var replay = OnDevice || architecture.Setup.System.IsMap
            ? null
            : FinerReplay.Of(model, test, scores, (long)passes * train.Count, threads, cancellation);
        var rivals = Comparison.Of(architecture.Schema, test, scores, baseline.Scores(cancellation));

        var repeating = Shortcut.LastValue(architecture.Schema) is { } last
            ? Comparison.Of(architecture.Schema, test, scores, last.Predict(test))
            : (Comparison?)null;

        string?[] doubts =
        [
            LosesToLastValue(repeating), Untrusted(rivals) ?? NearChance(rivals) ?? NoBetter(rivals),
            Unlearned(), RespondsLinearly(rivals), replay?.Notice,
        ];
        foreach (var doubt in doubts.OfType<string>())
        {
            listener.Notice(doubt);
        }

        return new ScoreEvidence(rivals.Other, replay?.Score) { LastValue = repeating?.Other };
    }

    private static string? LosesToLastValue(Comparison? repeating) =>
        repeating is { } rivals && rivals.Score >= rivals.Other
            ? $"the forecast does no better than repeating the last value: NRMSE {Show(rivals.Score)} against "
                + $"{Show(rivals.Other)}. " + (rivals.Sigmas < -Significant
                    ? "See with 'phynn data show --plot' whether the test part is like the training part."
                    : "The two are the same within the sampling error, as they are for a random walk.")
            : null;

    private string? Untrusted(Comparison rivals) =>
        model.Architecture.Shortcut is not null && Array.TrueForAll(model.Weights.Readout, weight => weight == 0)
            ? "the device does no better than a linear model without it: on the end of the training part its "
                + $"correction did not help, so the forecast is the linear filter's alone, {Show(rivals.Other)}. "
                + "Set training.shortcut=false to score the device by itself."
            : null;

    private string? NearChance(Comparison rivals)
    {
        var chance = Classifies ? ShareOfCommonestClass() : 1;
        bool IsNear(double score) => Classifies ? score - chance < LeastSkill * (1 - chance) : score > LargestNrmse;
        if (!IsNear(rivals.Score))
        {
            return null;
        }

        var guess = Classifies ? $"naming the commonest class gets {Show(chance)}" : "predicting the mean gets 1";
        var start = $"the test {ScoreName}, {Show(rivals.Score)}, is near chance: {guess}. ";
        if (Deafness() is { } deafness)
        {
            return start + char.ToUpperInvariant(deafness[0]) + deafness[1..];
        }

        return start + (IsNear(rivals.Other)
            ? $"A linear model gets only {Show(rivals.Other)} too, so check the data and their target with "
                + $"'phynn data show', then try {(model.History.Count == 1 ? "" : "more epochs or ")}a stronger drive."
            : $"The device does no better than a linear model without it, which gets {Show(rivals.Other)}. See with "
                + "'phynn check' whether the input reaches the output and whether the device is chaotic, then try "
                + "lower rates or another training.drive_spread.");
    }

    private string? Deafness()
    {
        var (setup, settings) = (model.Architecture.Setup.Probed, model.Experiment.Training);
        try
        {
            return OnDevice || settings.DriveSpread is not { } drive
                ? null
                : new ResponseCheck(setup, settings.Seed, drive).Deafness();
        }
        catch (DivergedException)
        {
            return null;
        }
    }

    private string? Unlearned()
    {
        var (best, last) = (model.History.MinBy(epoch => epoch.Loss)!, model.History[^1]);
        return last.Loss > (LossRise * best.Loss) + LeastLossRise
            ? $"the training loss rose from {Show(best.Loss)} in epoch {best.Epoch} to {Show(last.Loss)}, and the "
                + "model is the last epoch's. Lower training.drive_spread or the rates."
            : null;
    }

    private double ShareOfCommonestClass()
    {
        var (counts, most) = (new int[model.Outputs], 0);
        var labels = Scoring.Scored(model.Architecture.Schema, test, scores).Examples.Labels!;
        foreach (var label in labels)
        {
            most = Math.Max(most, ++counts[label]);
        }

        return (double)most / labels.Length;
    }

    private string? NoBetter(Comparison rivals)
    {
        if (Classifies ? rivals.Score > rivals.Other : rivals.Score < rivals.Other)
        {
            return null;
        }

        var isClear = rivals.Sigmas < -Significant;
        var cosine = model.History.Skip(model.History.Count / 2).Average(epoch => epoch.Alignment) ?? 0;
        var isSolved = Classifies ? rivals.Other > 0.99 : rivals.Other < 0.01;
        return $"the device does no better than a linear model without it: {ScoreName} {Show(rivals.Score)} against "
            + $"{Show(rivals.Other)}, which is {(isClear ? "worse by more than" : "the same within")} the sampling "
            + $"error of {Quoted.Count(Scoring.Count(model.Architecture.Schema, test), "test example")}. "
            + (isSolved ? "These data need no nonlinearity, so try harder ones."
                : cosine < Opposed
                    ? $"DFA's updates opposed the true gradient, with a cosine of {Show(cosine)}. Try --method adjoint."
                : model.IsStream && model.Experiment.Training.Method == Method.Elm
                    ? "Try --method adjoint, more samples in a frame, or another operating point."
                : model.Experiment.Training.Method == Method.Adjoint || OnDevice
                    ? "Try more epochs, or another training.drive_spread or operating point."
                    : "Try more epochs, --method adjoint, or another training.drive_spread or operating point.");
    }

    // A device that clearly beats the linear model has nonlinearity enough, however little that is.
    private string? RespondsLinearly(Comparison rivals)
    {
        if (OnDevice || model.Architecture.IsStream || rivals.Sigmas > Significant)
        {
            return null;
        }

        try
        {
            var bend = Nonlinearity.Of(model.TestArchitecture, model.Weights, test);
            return bend < LeastNonlinearity
                ? $"the trained device responds linearly to these data, to within {LeastNonlinearity * 100:0}%, so it "
                    + $"computes little that a linear model cannot. {Stronger}"
                : null;
        }
        catch (DivergedException)
        {
            // What diverges between two drives that it can take is not linear.
            return null;
        }
    }
}
