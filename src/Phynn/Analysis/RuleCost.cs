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
        job = job.Resolved(workers);
        job = job with { Settings = job.Settings with { Alignment = false } };
        var network = job.NewNetwork(workers);
        var step = new TrainingStep(job, network, sharesWork: false);
        network.Load(job.StartWeights());

        var batch = new Batch(job.Train) { Indices = Enumerable.Range(0, job.Settings.Batch!.Value).ToArray() };
        var whole = Median(batches, () => step.Learn(batch));
        var rule = new Pipeline(workers, step.Rule);
        return new RuleCost(Median(batches, () => rule.Run(batch)), whole);
    }

    private static double Median(int count, Action work) => Enumerable.Range(0, count).Select(_ =>
    {
        var began = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(began).TotalSeconds;
    }).Order().ElementAt(count / 2);
}
