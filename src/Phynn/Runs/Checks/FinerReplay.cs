using Phynn.Analysis;
using Phynn.Data;
using Phynn.Network;
using static Phynn.Runs.Checks.ScoreText;

namespace Phynn.Runs.Checks;

/// <summary>A model's test score on a finer step, and what to tell the user if it is another.</summary>
/// <param name="Score">NaN if the model diverges there, and null if the run does not fit in memory.</param>
/// <param name="Notice">Null if the score holds.</param>
internal sealed record FinerReplay(double? Score, string? Notice)
{
    private const int Refine = 4;

    // One test example is replayed for this many that training played, which keeps the replay to a few percent of it.
    private const int TrainedForEachReplayed = 50;
    private const int FewestExamples = 2000;

    // An accuracy may move by this much, and an NRMSE by this or a tenth of itself. A small one may double, or move by
    // what rounding does.
    private const double LargestChange = 0.01;
    private const double LeastChange = 2e-4;

    private const string Remedy = "Raise time.substeps, and train again.";

    /// <param name="model">The trained model.</param>
    /// <param name="test">The examples that it was scored on.</param>
    /// <param name="scores">Its answers to them.</param>
    /// <param name="trained">How many examples its training played.</param>
    /// <param name="threads">How many cores to use.</param>
    /// <param name="cancellation">Stops after a batch.</param>
    public static FinerReplay Of(
        Model model, Examples test, float[] scores, long trained, int threads, CancellationToken cancellation)
    {
        var count = (int)Math.Min(test.Count, Math.Max(FewestExamples, trained / TrainedForEachReplayed));
        var (some, coarse) = model.Architecture.Schema.Stream switch
        {
            null => Sample(test, scores, count),

            // A stream's rows cannot be picked apart, and a file of labelled series may be sorted by class.
            { LabelsSeries: true } => (test, scores),
            { Washout: var washout } when Math.Min(test.Count, washout + count) is var rows
                && Scoring.Count(model.Architecture.Schema, test.First(rows)) > 0
                => (test.First(rows), scores[..(rows * model.Outputs)]),
            _ => (test, scores),
        };
        try
        {
            var fine = model.Scores(some, new EvaluationOptions { Refine = Refine, Threads = threads }, cancellation);
            var schema = model.Architecture.Schema;
            return Judge(model, Scoring.Of(schema, test, scores), Comparison.Of(schema, some, coarse, fine));
        }
        catch (DivergedException fault)
        {
            return new FinerReplay(
                double.NaN,
                $"the score relies on the grid: on a step {Refine} times finer, the model diverges. {Remedy} "
                + $"On the finer step: {fault.Message}");
        }
        catch (InputException fault)
        {
            return new FinerReplay(null, $"the score on a finer step was not measured. {fault.Message}");
        }
    }

    // Evenly spaced examples, since a file may be sorted by class, with their answers.
    private static (Examples Some, float[] Scores) Sample(Examples test, float[] scores, int count)
    {
        var outputs = scores.Length / test.Count;
        var (indices, answers) = (Split.Evenly(test.Count, count), new float[count * outputs]);
        for (var i = 0; i < count; i++)
        {
            Array.Copy(scores, indices[i] * outputs, answers, i * outputs, outputs);
        }

        return (test.Select(indices), answers);
    }

    private static FinerReplay Judge(Model model, double score, Comparison steps)
    {
        // The change on a part of the examples is known far better than that part's score, so it is the change that
        // is carried over to them all.
        var classifies = model.Task == TaskKind.Classification;
        var refined = Math.Clamp(steps.Other + (score - steps.Score), 0, classifies ? 1 : double.PositiveInfinity);

        // The finer run draws other noise, which alone changes answers both ways.
        var sigmas = model.TestArchitecture.Setup.IsRandom ? 3 : 2;
        var allowed = classifies
            ? LargestChange
            : Math.Max(Math.Clamp(score, LeastChange, LargestChange), score / 10);
        return new FinerReplay(
            refined,
            Math.Abs(refined - score) > allowed && Math.Abs(steps.Sigmas) > sigmas
                ? $"the score relies on the grid: it is {Show(score)}, but {Show(refined)} on a "
                    + $"step {Refine} times finer, which is nearer to what the equations say. {Remedy}"
                : null);
    }
}
