using Phynn.Network;
using Phynn.Numerics;
using Phynn.Training;

namespace Phynn.Runs;

/// <summary>
/// One training, from its checks to its saved model. The checks come first, so a device need not be open for them.
/// </summary>
internal sealed class TrainingRun : IDisposable
{
    private const long MostGarbage = 32 << 20;

    private readonly Dataset data;
    private readonly TrainingOptions options;
    private readonly RunKeeper? keeper;
    private readonly Model? start;
    private readonly Experiment resolved;

    public TrainingRun(Experiment experiment, Dataset data, TrainingOptions options)
    {
        this.data = data;
        this.options = options;
        experiment.Validate();
        if (options.Threads < 1)
        {
            throw new InputException($"Threads is {options.Threads}. Give at least 1, or null for all cores.");
        }

        keeper = options.Folder is { } folder ? new RunKeeper(folder, options) : null;
        try
        {
            start = keeper is null ? options.Start : keeper.Open(data);
            Job = experiment.Job(data, start) with { Rule = options.Rule, ScoreEveryEpoch = options.ScoreEveryEpoch };
            resolved = experiment.Resolved(Job.Settings, data);
            if (keeper is not null)
            {
                var toml = Model.Shareable(resolved).ToToml();
                var onDevice = options.Device is not null || experiment.HasDevice;
                keeper.Admit(resolved, new Checkpoint(toml, data.Fingerprint, onDevice, start is not null, null));
            }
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

    /// <summary>Whether the run has got past its checks, and so has something to resume.</summary>
    public bool HasBegun { get; private set; }

    public TrainingResult Run(IDevice? device, Action<TrainingProgress>? progress, CancellationToken cancellation)
    {
        if (device is null && resolved.HasDevice)
        {
            throw new InputException(
                $"{resolved.Settings.Origin}: it has a [device], but none was opened. "
                + "Pass one in TrainingOptions.Device, or set device.kind = \"simulator\".");
        }

        using var workers = new Workers(options.Threads ?? Environment.ProcessorCount);
        var job = Job with { Device = device };
        var trainer = new Trainer(job, workers);
        var untrained = trainer.Weights();
        if (Earlier is { } state)
        {
            trainer.Restore(state);
        }

        var wasFinished = trainer.Finished;
        cancellation.ThrowIfCancellationRequested();
        keeper?.Begin(start);
        HasBegun = true;
        Train(trainer, progress, cancellation);

        var model = ModelOf(trainer, trainer.Weights());
        keeper?.Save(wasFinished ? null : trainer.Save(), model);
        return new TrainingResult(model, job, data, untrained, trainer.TestScores);
    }

    public void Dispose() => keeper?.Dispose();

    private void Train(Trainer trainer, Action<TrainingProgress>? progress, CancellationToken cancellation)
    {
        void Save() => keeper!.Save(trainer.Save(), ModelOf(trainer, trainer.Weights()), isInterim: true);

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
        catch (DivergedException fault) when (keeper is not null)
        {
            keeper.Save(null, ModelOf(trainer, trainer.LastGoodWeights()));
            var which = trainer.History.Count > 0 ? $"from epoch {trainer.History.Count}" : "the untrained one";
            throw new DivergedException(
                $"{fault.Message} The last good model, {which}, is kept in {options.Folder}.",
                fault);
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

    private Model ModelOf(Trainer trainer, Weights weights) =>
        new(resolved, Job.Architecture, weights, [.. trainer.History], data.Fingerprint);
}
