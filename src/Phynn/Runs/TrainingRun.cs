using Phynn.Equations;
using Phynn.Experiments;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Runs.Checks;
using Phynn.Training;

namespace Phynn.Runs;

/// <summary>
/// One training, from its checks to its saved model. The checks come first, so a device need not be open for them.
/// </summary>
internal sealed partial class TrainingRun : IDisposable
{
    private const long MostGarbage = 32 << 20;

    private readonly Dataset data;
    private readonly TrainingOptions options;
    private readonly RunKeeper? keeper;
    private readonly Model? start;
    private readonly IListener listener;
    private readonly NoticeLog log;
    private readonly bool checks;
    private readonly int threads;
    private readonly string chosen;
    private Experiment resolved;
    private Baseline? baseline;

    public TrainingRun(
        Experiment experiment, Dataset data, TrainingOptions options, CancellationToken cancellation = default)
    {
        this.options = options;
        listener = options.Listener ?? StandardError.Listener;
        log = new NoticeLog(listener);
        experiment.Validate();
        threads = ThreadCount.Of(options.Threads);
        keeper = options.Folder is { } folder ? new RunKeeper(folder, options) : null;
        try
        {
            start = keeper is null ? options.Start : keeper.Open();
            var knowsRecordings = keeper?.Earlier?.KnowsRecordings ?? start?.Architecture.Schema.KnowsRecordings;
            this.data = data = data.As(data.Options with { AsFirstRelease = knowsRecordings == false })
                .InTermsOf(start?.Architecture.Schema);
            keeper?.Earlier?.RequireSame(data, options.Folder!);
            keeper?.RequireRoom();
            experiment = keeper?.Earlier is { } earlier ? Continuation.Resuming(earlier, options.Folder!, experiment)
                : start is not null ? Continuation.After(start.Experiment, experiment)
                : experiment;
            var onDevice = options.Device is not null || experiment.HasDevice;
            if (onDevice && start is not null && keeper?.Earlier is null)
            {
                experiment = Continuation.Finishing(start, experiment, data);
            }

            var job = JobOf(experiment, onDevice);

            // A stream's baseline waits for its washout, which is yet to be measured.
            checks = !options.IsTrial && experiment.Settings.Flag("training.checks") != false;
            baseline = checks && !job.Architecture.IsStream ? BaselineOf(job) : null;
            Job = Measured(job, experiment, cancellation);
            foreach (var notice in IdleSettings.Notices(experiment, Job, start, onDevice)
                .Concat(onDevice ? [] : ConverterRange.Notices(experiment)))
            {
                log.Notice(notice);
            }

            if (start is not null)
            {
                InputRange.Check(start, data.Source, Job.Train, log);
            }

            if (FadingMemory.Notice(Job) is { } lasting && experiment.Training.Memory is null)
            {
                log.Notice(lasting);
            }

            resolved = Resolve(experiment);
            chosen = Choices.Describe(experiment, Job);
            keeper?.Admit(resolved, new Checkpoint(Toml(resolved), data.Fingerprint, onDevice, start is not null, null)
            {
                AdaptsSubsteps = Job.AdaptsSubsteps,
                KnowsRecordings = data.Schema.KnowsRecordings,
                OwnRule = options.Rule is not null,
                StepsTrainedTermsExplicitly = Job.Architecture.Setup.StepsTrainedTermsExplicitly,
            });
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public TrainingJob Job { get; }

    /// <summary>What was done before, if the run is resumed.</summary>
    public TrainerState? Earlier => keeper?.Earlier?.State;

    /// <summary>Tells the listener what is about to be done.</summary>
    public void Announce()
    {
        var (settings, setup) = (Job.Settings, Job.Architecture.Setup);
        var method = settings.Method == Method.Adjoint ? "the adjoint" : settings.Method.ToString().ToUpperInvariant();
        var step = setup.System.IsMap ? "" : $" of {Units.FormatTime(setup.Grid.Step, setup.System.HasUnits)}";
        var batches =
            setup.Grid.IsStream ? $"{settings.Batch} stretches at a time, frames of" : $"batches of {settings.Batch},";
        listener.Status(
            $"{resolved.Settings.Origin} by {method}: {Quoted.Count(settings.Epochs!.Value, "epoch")}, "
            + $"{batches} {Quoted.Count(setup.Grid.EndSteps, "step")}{step}");
        if (chosen.Length > 0)
        {
            listener.Status($"chosen for this device: {chosen}");
        }

        if (settings.RateShare is { } share and not 1)
        {
            listener.Status($"every rate is multiplied by rate_share = {Units.Format(share)}");
        }

        if (Job.Architecture.Shortcut is not null)
        {
            listener.Status("the forecast is a linear filter of the window, which the device learns to correct");
        }

        if (options is { Resume: true, Folder: { } folder })
        {
            listener.Status(Earlier is { } earlier
                ? $"resuming {folder} after {Quoted.Count(earlier.History.Count, "epoch")}"
                : $"{folder} has no saved work, so the run starts from the beginning");
        }
    }

    public TrainingResult Run(Action<TrainingProgress>? progress, CancellationToken cancellation)
    {
        using var workers = new Workers(threads);
        var trainer = new Trainer(Job, workers);
        var untrained = trainer.Weights();
        if (Earlier is { } state)
        {
            trainer.Restore(state);
        }

        var wasFinished = trainer.Finished;
        cancellation.ThrowIfCancellationRequested();
        keeper?.Begin(start);
        Train(trainer, progress, cancellation);

        if (trainer.Penalty is { } penalty && Job.Settings.Ridge is null)
        {
            listener.Status($"the readout is solved with ridge = {Units.Format(Rounding.ToTwoDigits(penalty))}");
        }

        if (trainer.KeptShare < 1)
        {
            log.Notice(
                $"on a validation part, the solved readout did best with only {trainer.KeptShare * 100:0}% of what the "
                + "rule changed, so that much is kept. Try lower rates, or another --method.");
        }

        var model = ModelOf(trainer, trainer.Weights());
        keeper?.Save(wasFinished ? null : trainer.Save(), model);
        var evidence = checks
            ? new ScoreCheck(model, Job.Train, Job.Test, trainer.TestScores) { OnDevice = Job.Device is not null }
                .Run(baseline ??= BaselineOf(Job), threads, log, cancellation)
            : null;
        return new TrainingResult(model, Job, data, untrained, trainer.TestScores)
        {
            Evidence = evidence,
            Notices = log.Notices,
        };
    }

    public void Dispose()
    {
        baseline?.Dispose();
        keeper?.Dispose();
    }

    private static string Toml(Experiment resolved) => Model.Shareable(resolved).ToToml();

    private Baseline BaselineOf(TrainingJob job) =>
        new(job.Architecture, job.Settings.LabelSmoothing, job.Train, job.Test, threads);

    // A run that is resumed keeps the file that it began with.
    private Experiment Resolve(Experiment experiment)
    {
        var plain = experiment.Resolved(Job.Settings, data, Job.Washout);
        return start is null || keeper?.Earlier?.Difference(Toml(plain), options.Folder!) is null && Earlier is not null
            ? plain
            : new WarmStart(start, experiment, log).Declared().Resolved(Job.Settings, data, Job.Washout);
    }

    private void Train(Trainer trainer, Action<TrainingProgress>? progress, CancellationToken cancellation)
    {
        // Weights from within an epoch have not been scored, so they stand in model.npz only until one has ended.
        Model? Kept() => (trainer.History.Count == 0 ? trainer.Weights() : trainer.LastGood) is { } weights
            ? ModelOf(trainer, weights)
            : null;
        void Save() => keeper!.Save(trainer.Save(), Kept(), isInterim: true);

        var live = GC.GetTotalMemory(forceFullCollection: false);
        Action<TrainingProgress> afterBatch = now =>
        {
            progress?.Invoke(now);
            var saves = keeper is { IsDue: true };
            if (saves)
            {
                Save();
            }

            // Epochs and checkpoints leave copies of the mask, which the runtime lets pile up to twice the run's size.
            if ((saves || now.Finished is not null) && GC.GetTotalMemory(false) > live + MostGarbage)
            {
                GC.Collect();
                live = GC.GetTotalMemory(forceFullCollection: false);
            }
        };
        try
        {
            while (!trainer.Finished)
            {
                trainer.RunEpoch(afterBatch, cancellation);
            }
        }
        catch (RunException fault) when (keeper is { HoldsAnotherRun: true })
        {
            var message = $"{fault.Message} The run that {options.Folder} held is kept.";
            throw fault is DivergedException ? new DivergedException(message, fault) : new RunException(message, fault);
        }
        catch (DivergedException fault) when (keeper is not null)
        {
            keeper.Save(null, trainer.LastGood is { } good ? ModelOf(trainer, good) : null);
            var which = keeper.KeptEpochs > 0 ? $"from epoch {keeper.KeptEpochs}" : "the untrained one";
            var kept = keeper.KeptEpochs is null ? "" : $" The last good model, {which}, is kept in {options.Folder}.";
            throw new DivergedException(fault.Message + kept, fault);
        }
        catch (OperationCanceledException) when (keeper is not null)
        {
            Save();
            throw;
        }
        catch (RunException fault) when (keeper is { HasFailed: false })
        {
            Save();
            throw new RunException(
                $"{fault.Message} A checkpoint is saved in {options.Folder}: go on with --resume.",
                fault);
        }
    }

    private Model ModelOf(Trainer trainer, Weights weights)
    {
        if (resolved.Settings.Whole(Keys.Substeps) < trainer.Substeps)
        {
            resolved = resolved.With(Keys.Substeps, trainer.Substeps);
            keeper?.Revise(resolved);
            listener.Status($"training drives the device harder, so each step now takes {trainer.Substeps} substeps");
        }

        return new Model(resolved, trainer.Architecture, weights, [.. trainer.History], data.Fingerprint);
    }
}
