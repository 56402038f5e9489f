using Phynn.Numerics;
using Phynn.Runs.Checks;
using Phynn.Simulation.Probing;
using Phynn.Training;

namespace Phynn.Runs;

// What a run will train: the experiment as a checkpoint or a starting model bends it, and then as it is measured.
internal sealed partial class TrainingRun
{
    private TrainingJob Measured(TrainingJob job, Experiment experiment, CancellationToken cancellation)
    {
        if (options.Device is null && experiment.HasDevice)
        {
            throw new InputException(
                $"{experiment.Settings.Origin}: it has a [device], but none was opened. "
                + "Pass one in TrainingOptions.Device, or set device.kind = \"simulator\".");
        }

        using var workers = new Workers(threads);
        return Pilot.Resolve(job with { Device = options.Device }, workers, cancellation);
    }

    private TrainingJob JobOf(Experiment experiment, bool onDevice)
    {
        if (start is not null && start.Architecture.IsStream != experiment.Setup.Grid.IsStream)
        {
            throw new InputException(
                $"{start.Origin}: it is {(start.Architecture.IsStream ? "a" : "no")} stream, unlike this experiment. "
                + "Give the experiment the model's [time].");
        }

        var job = experiment.Job(data, start) with
        {
            Rule = options.Rule,
            ScoreEveryEpoch = options.ScoreEveryEpoch,
            AdaptsSubsteps = keeper?.Earlier?.AdaptsSubsteps ?? (!onDevice && experiment.Setup.ChoosesSubsteps),
        };
        if (keeper?.Earlier is { StepsTrainedTermsExplicitly: true })
        {
            var (architecture, test) = (job.Architecture, job.TestSetup);
            job = job with
            {
                Architecture =
                    architecture with { Setup = architecture.Setup with { StepsTrainedTermsExplicitly = true } },
                TestSetup = test is null ? null : test with { StepsTrainedTermsExplicitly = true },
            };
        }

        // A run that began before there were scales has its weights and their moments in the user's units.
        if (Earlier is { } state && !state.Arrays.ContainsKey(Optimizer.ScaledMark))
        {
            job = job with
            {
                Architecture = job.Architecture with { Setup = job.Architecture.Setup with { Scales = Scales.None } },
                TestSetup = job.TestSetup is { } test ? test with { Scales = Scales.None } : null,
            };
        }

        if (options is { Resume: true, Folder: null })
        {
            log.Notice("Resume has no effect: there is no Folder to find a checkpoint in.");
        }

        if (job is { Architecture.IsStream: true, Rule: not null })
        {
            throw new InputException(
                "A rule of your own gets the errors of whole examples, which a stream does not have. "
                + "Use one of the three methods, or remove time.frame and cut windows with data.window.");
        }

        if (job is { IsClosedForm: true, Rule: not null })
        {
            throw new InputException(
                "training.ridge trains the readout alone, so no rule can act. Remove one of them.");
        }

        if (IdleSettings.Refusal(experiment, onDevice) is { } refusal)
        {
            // A run that 0.1.0 began goes on as it did.
            log.Notice(Earlier is null ? throw refusal : $"{refusal.Message} This run began so, and ignores it.");
        }

        if (!onDevice && !options.IsTrial && Earlier is null)
        {
            InputPath.Require(experiment);
        }

        if (start is null)
        {
            return job;
        }

        Leak.Check(start, data, log);
        return job with { Start = new WarmStart(start, experiment, log).Weights() };
    }
}
