using System.Diagnostics;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Training;

namespace Phynn.Analysis;

/// <summary>The median time that a batch takes.</summary>
/// <param name="RuleSeconds">For the costate and the updates that follow from it, which is the paper's measure.</param>
/// <param name="StepSeconds">For the whole step, with the mask, the device, the readout and Adam.</param>
internal sealed record RuleCost(double RuleSeconds, double StepSeconds)
{
    public static RuleCost Of(TrainingJob job, Workers workers, int batches)
    {
        var settings = Recipe.Resolve(job.Settings, job.Architecture, job.Train) with { Alignment = false };
        var learner = new TrainingStep(job with { Settings = settings }, workers, batches);
        learner.Network.Load(Weights.Start(job.Architecture, settings.MaskSpread!.Value, settings.Seed));
        int[] examples = [.. Enumerable.Range(0, settings.Batch!.Value)];

        var step =
            Median(batches, update => learner.Step(examples, update, measureAlignment: false, CancellationToken.None));
        return new RuleCost(Median(batches, _ => learner.Rule?.Update(examples.Length)), step);
    }

    private static double Median(int count, Action<int> work) => Enumerable.Range(0, count).Select(i =>
    {
        var began = Stopwatch.GetTimestamp();
        work(i);
        return Stopwatch.GetElapsedTime(began).TotalSeconds;
    }).Order().ElementAt(count / 2);
}
