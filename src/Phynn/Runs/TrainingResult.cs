using Phynn.Network;
using Phynn.Runs.Checks;
using Phynn.Training;

namespace Phynn;

/// <summary>A finished training run.</summary>
public sealed class TrainingResult
{
    internal TrainingResult(Model model, TrainingJob job, Dataset data, Weights start, float[] testScores)
    {
        Model = model;
        Job = job;
        Data = data;
        Start = start;
        TestScores = testScores;
    }

    /// <summary>The model after the last epoch.</summary>
    public Model Model { get; }

    /// <summary>Each epoch, in order.</summary>
    public IReadOnlyList<EpochResult> History => Model.History;

    /// <summary>The last epoch's accuracy on the test examples, or for regression its NRMSE.</summary>
    public double TestScore => History[^1].TestScore;

    /// <summary>
    /// The test score of the same readout and loss, trained straight on the scaled inputs with no device. Null with
    /// <c>training.checks = false</c>.
    /// </summary>
    public double? BaselineScore => Evidence?.Baseline;

    /// <summary>
    /// The test NRMSE of repeating each target's last value. Null unless the inputs hold that, and with
    /// <c>training.checks = false</c>.
    /// </summary>
    public double? LastValueScore => Evidence?.LastValue;

    /// <summary>
    /// The model's test score on a step four times finer, or NaN if it diverges there. Null for a map, for a device
    /// other than the simulator, and with <c>training.checks = false</c>.
    /// </summary>
    public double? RefinedScore => Evidence?.Refined;

    /// <summary>The test part's mean squared error over its targets' variance. Null for classes.</summary>
    public double? TestNmse => Scoring.Nmse(Model.Architecture.Schema, Job.Test, TestScores);

    /// <summary>How many test examples were scored: of a stream, its series or its rows past the washout.</summary>
    public int TestExamples => Scoring.Count(Model.Architecture.Schema, Job.Test);

    /// <summary>
    /// What was assumed, adjusted or ignored on the way, and what casts doubt on the score. The data have their own.
    /// </summary>
    public IReadOnlyList<string> Notices { get; internal init; } = [];

    internal ScoreEvidence? Evidence { get; init; }

    internal TrainingJob Job { get; }

    internal Dataset Data { get; }

    /// <summary>The weights before training.</summary>
    internal Weights Start { get; }

    /// <summary>[example][output] for the test examples: logits, or predictions.</summary>
    internal float[] TestScores { get; }
}
