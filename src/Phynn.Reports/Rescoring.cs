using Phynn.Data;
using Phynn.Network;
using Phynn.Runs;
using Phynn.Runs.Checks;

namespace Phynn.Reports;

/// <summary>Makes a report's record from a model alone. What the listener hears goes on the page too.</summary>
internal sealed class Rescoring(Model model, ReportOptions options, IListener listener) : IListener
{
    private readonly EvaluationOptions evaluation = new() { Threads = ThreadCount.Of(options.Threads) };
    private readonly List<string> notices = [];
    private ScoreEvidence? evidence;

    public RunRecord Record(CancellationToken cancellation)
    {
        var (data, answers) = options.Overrides.Count == 0 ? OnOwnData(cancellation) : OnOtherTerms(cancellation);
        var available = answers?.Examples.Count ?? 0;
        if (options.Example < 1 || options.Example > available)
        {
            throw new InputException($"--example: choose from the {Quoted.Count(available, "test example")}.");
        }

        var record = new RunRecord(model, model.StartWeights())
        {
            Answers = answers,
            Example = (options.Example ?? 1) - 1,
            Evidence = evidence,
            Data = data,
        };
        if (answers is not null && double.IsFinite(record.RecordedScore) && answers.Score != record.RecordedScore)
        {
            notices.Add(
                $"Training ended with a test {record.ScoreName} of {Digits.Of(record.RecordedScore, "F4")}. "
                + "The result here was simulated afresh.");
        }

        return record with { Notices = notices };
    }

    public void Notice(string text)
    {
        notices.Add(text);
        listener.Notice(text);
    }

    public void Status(string text) => listener.Status(text);

    public void Progress(double share, string text) => listener.Progress(share, text);

    // A model works alone, so its report lacks only some figures if its data have gone or it diverges on them.
    private (string Data, Answers? Answers) OnOwnData(CancellationToken cancellation)
    {
        try
        {
            // If these are not the data of training, ModelData says what that means for the test part.
            var own = model.OwnData([]);
            var examples = own.Fingerprint == model.DataFingerprint && model.StartPath is null
                ? model.Adopt(own, own.Test)
                : ModelData.Load(model, [], this, needTargets: true);
            var answers = Score(model, examples, cancellation);
            if (own.Fingerprint == model.DataFingerprint)
            {
                // What training said of its score goes on the page again, and is not said twice.
                var (log, train) = (new NoticeLog(null), model.Adopt(own, own.Train));
                var (smoothing, threads) = (model.Experiment.Training.LabelSmoothing, evaluation.Threads!.Value);
                using var baseline = new Baseline(model.Architecture, smoothing, train, examples, threads);
                evidence = new ScoreCheck(model, train, examples, answers.Scores)
                    .Run(baseline, threads, log, cancellation);
                notices.AddRange(log.Notices);
            }

            notices.AddRange(own.Notices);
            return (own.Summary, answers);
        }
        catch (Exception fault) when (fault is InputException or DivergedException)
        {
            Notice($"The test examples cannot be scored, so their figures are left out. {fault.Message}");
            return (model.Experiment.DataSource, null);
        }
    }

    private (string Data, Answers? Answers) OnOtherTerms(CancellationToken cancellation)
    {
        var changed = model.With(options.Overrides);
        notices.Add($"Scored with {string.Join(", ", options.Overrides.Select(set => $"{set.Key} = {set.Value}"))}.");
        var examples = ModelData.Load(model, options.Overrides, this, needTargets: true);
        return (
            $"{Path.GetFileName(changed.Experiment.DataSource)}: {Quoted.Count(examples.Count, "test example")}",
            Score(changed, examples, cancellation));
    }

    private Answers Score(Model scored, Examples examples, CancellationToken cancellation)
    {
        var scores = scored.Scores(examples, evaluation, cancellation);
        return new Answers(examples, scores, Scoring.Of(scored.Architecture.Schema, examples, scores))
        {
            Model = scored,
        };
    }
}
