using System.Diagnostics;
using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;

namespace Phynn.Training;

// A stream ends with its readout in closed form, and is then scored on unbroken runs.
internal sealed partial class Trainer
{
    private const int StandardisedRows = 512;

    private (PhysicalNetwork Network, Evaluation Evaluation)? tester;
    private int solvedAtSubsteps;

    /// <summary>The penalty of a stream's readout, once this trainer has solved for it.</summary>
    public double? Penalty { get; private set; }

    /// <summary>How much of what a rule changed in a stream was kept, as <see cref="StreamPilot"/> chose.</summary>
    public double KeptShare { get; private set; } = 1;

    private bool IsStream => job.Architecture.IsStream;

    private BatchResult SolveStream(CancellationToken cancellation)
    {
        var readout = new StreamReadout(job, network, step.Device, Scale, cancellation);
        (Penalty, var squares) = readout.Fit();
        solvedAtSubsteps = Substeps;
        return job is { IsClosedForm: true, Train.Labels: not null } ? readout.Classify(step.Loss) : squares;
    }

    private EpochResult ConcludeStream(CancellationToken cancellation)
    {
        var learned = step.Optimizer.Save();
        try
        {
            if (job.HasRule)
            {
                var trained = network.Weights();
                KeptShare = new StreamPilot(job, network.Workers, cancellation).BestShare(start, trained);
                network.Load(KeptShare < 1 ? start.Toward(trained, KeptShare) : trained);
            }

            return SolveAndScore(cancellation);
        }
        catch (Exception fault) when (fault is OperationCanceledException or RunException)
        {
            // A run that is resumed takes these steps again, from the same weights.
            step.Optimizer.Restore(learned);
            throw;
        }
    }

    // A solved readout holds only for the substeps that it was solved on, and scoring may call for more.
    private EpochResult SolveAndScore(CancellationToken cancellation)
    {
        while (true)
        {
            if (solvedAtSubsteps != Substeps)
            {
                var began = Stopwatch.GetTimestamp();
                Stably(() => SolveStream(cancellation));
                totals.Add(BatchResult.None, Stopwatch.GetElapsedTime(began).TotalSeconds);
            }

            var result = Conclude(Epochs, cancellation);
            if (solvedAtSubsteps == Substeps)
            {
                return result;
            }
        }
    }

    // With the weights as a model holds them, since a small penalty makes even their rounding show.
    private float[] StreamScores(Examples examples, bool isFinal, RandomStream random, CancellationToken cancellation)
    {
        if (tester?.Network.Architecture.Setup.Substeps != Substeps)
        {
            var tested = job.Architecture with { Setup = job.TestSetup ?? job.Architecture.Setup };
            var frames = job.Device is null ? (int?)null : StretchLength.OnDevice(tested);
            var own = PhysicalNetwork.Of(tested, Weights(), Settings.Batch!.Value, network.Workers, frames);
            tester = (own, new Evaluation(own, job.Device ?? own.Simulator([])));
        }

        // An unbroken run has one lane, and would take far longer than each epoch does.
        tester.Value.Evaluation.Cuts = !isFinal;
        tester.Value.Network.Load(Weights());
        var unscaled = TargetScale.None(job.Architecture.Schema.Outputs);
        return tester.Value.Evaluation.Scores(examples, unscaled, random, cancellation);
    }

    // A few frames from two places in the training part.
    private void CheckStreamSubsteps()
    {
        var (setup, weights) = (job.Architecture.Setup, network.Weights());
        var frames = setup.ProbedFrames;
        var drives = Split.Evenly(job.Train.Count, CheckedExamples)
            .Select(first => weights.Drive(job.Architecture, job.Train, first, frames));
        TakeSubsteps(setup.Over(frames).SubstepsFor(drives, weights.Over(frames).Controls, weights.Parameters).Count);
    }
}
