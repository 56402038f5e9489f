using Phynn.Simulation;

namespace Phynn.Training;

// The substeps were chosen for the untrained device. Training drives it harder and moves its controls.
internal sealed partial class Trainer
{
    private const int CheckedExamples = 2;

    public int Substeps => job.Architecture.Setup.Substeps;

    // The drive has reached most of its size within the first sixteenth.
    private bool IsDueForCheck()
    {
        var sixteenth = Math.Max(1, TotalUpdates / 16);
        return job.AdaptsSubsteps && updates % sixteenth == 0 && updates / sixteenth is 1 or 4 or 8 or 12;
    }

    // On the examples of the last batch that drive the device hardest.
    private void CheckSubsteps()
    {
        if (IsStream)
        {
            CheckStreamSubsteps();
            return;
        }

        var weights = network.Weights();
        var example = new float[job.Train.Features];
        float[] DriveOf(int index)
        {
            job.Train.Read(index, example);
            return weights.Drive(job.Architecture, example);
        }

        var hardest = batch.Indices.ToArray().Take(2 * Numerics.LaneArray.Lanes).Select(DriveOf)
            .OrderByDescending(drive => drive.Sum(value => (double)value * value)).Take(CheckedExamples);
        TakeSubsteps(job.Architecture.Setup.SubstepsFor(hardest, weights.Controls, weights.Parameters).Count);
    }

    /// <summary>Does the work, and after a step that proved unstable does it again on a finer one.</summary>
    private T Stably<T>(Func<T> work)
    {
        while (true)
        {
            try
            {
                return work();
            }
            catch (DivergedException fault) when (fault.IsUnstableStep && job.AdaptsSubsteps && CanRefine())
            {
                // What was found stable for one example is far more than most need, so it is neared by halves.
                TakeSubsteps(Math.Min(Substeps + Math.Max(1, Substeps / 2), MostSubsteps));
            }
        }
    }

    private int MostSubsteps => Math.Min(job.Architecture.Setup.MostSubsteps, 1024);

    private bool CanRefine() => Substeps < MostSubsteps;

    private void TakeSubsteps(int substeps)
    {
        if (substeps <= Substeps)
        {
            return;
        }

        Setup Finer(Setup setup) => setup with { Substeps = substeps };
        var arrays = step.Optimizer.Save();
        job = job with
        {
            Architecture = job.Architecture with { Setup = Finer(job.Architecture.Setup) },
            TestSetup = job.TestSetup is { } test ? Finer(test) : null,
        };
        MemoryNeed.Require(MemoryNeed.Of(job, network.Workers.Threads));
        Assemble(network.Workers);
        step.Optimizer.Restore(arrays);
    }
}
