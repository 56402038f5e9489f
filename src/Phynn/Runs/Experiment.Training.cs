using Phynn.Data;
using Phynn.Network;
using Phynn.Runs;
using Phynn.Training;

namespace Phynn;

public sealed partial class Experiment
{
    /// <summary>Trains the simulated system, on all cores, and writes nothing.</summary>
    /// <inheritdoc cref="Train(Dataset, TrainingOptions, IProgress{TrainingProgress}?, CancellationToken)"/>
    public TrainingResult Train(
        Dataset data,
        IProgress<TrainingProgress>? progress = null,
        CancellationToken cancellation = default) => Train(data, new TrainingOptions(), progress, cancellation);

    /// <summary>Trains the system.</summary>
    /// <param name="data">
    /// The examples. The experiment's scaling and augmentation apply, or else the data set's.
    /// </param>
    /// <param name="options">The device, the rule, the run folder and so on.</param>
    /// <param name="progress">Hears of every batch, and of every finished epoch.</param>
    /// <param name="cancellation">Stops the run after a batch. A run folder then gets a checkpoint.</param>
    /// <exception cref="InputException">Something given is wrong. Nothing has been trained or replaced.</exception>
    /// <exception cref="DivergedException">
    /// A value became NaN or infinite. A run folder keeps the last good model.
    /// </exception>
    /// <exception cref="RunException">The device failed, or the run folder could not be written.</exception>
    /// <exception cref="OperationCanceledException">The run was cancelled.</exception>
    public TrainingResult Train(
        Dataset data,
        TrainingOptions options,
        IProgress<TrainingProgress>? progress,
        CancellationToken cancellation)
    {
        if (data.Options.IsStream != DataOptions.IsStream)
        {
            data = data.As(DataOptions.IsStream);
            data.Announce(options.Listener ?? StandardError.Listener);
        }

        using var run = new TrainingRun(this, data, options, cancellation);
        run.Announce();
        return run.Run(progress is null ? null : progress.Report, cancellation);
    }

    /// <summary>Trains the system, with no progress and no cancellation.</summary>
    /// <inheritdoc cref="Train(Dataset, TrainingOptions, IProgress{TrainingProgress}?, CancellationToken)"/>
    public TrainingResult Train(Dataset data, TrainingOptions options) =>
        Train(data, options, null, CancellationToken.None);

    /// <summary>
    /// Trains the system on the data that <c>[data]</c> names, as <c>phynn train</c> does. They are read while the
    /// kernels' compiler warms up, and the listener hears their notices and the experiment's too.
    /// </summary>
    /// <inheritdoc cref="Train(Dataset, TrainingOptions, IProgress{TrainingProgress}?, CancellationToken)"/>
    public TrainingResult LoadAndTrain(
        TrainingOptions options, IProgress<TrainingProgress>? progress = null, CancellationToken cancellation = default)
    {
        options.Start?.RequireLocalData(this);

        // The data are read and hashed while the equations are parsed, since each takes a good part of a quick run.
        var loading = Task.Run(
            () =>
            {
                var loaded = LoadData();
                _ = loaded.Fingerprint;
                return loaded;
            },
            cancellation);
        Validate();
        if (ThreadCount.Of(options.Threads) > 1)
        {
            Rehearsal.Begin();
        }

        var data = loading.WaitAsync(cancellation).GetAwaiter().GetResult();

        var listener = options.Listener ?? StandardError.Listener;
        data.Announce(listener);
        foreach (var notice in Notices)
        {
            listener.Notice(notice);
        }

        return Train(data, options, progress, cancellation);
    }

    /// <summary>Raises every error of training that can be found without the data.</summary>
    internal void RequireTrainable()
    {
        Validate();
        if (IdleSettings.Refusal(this, HasDevice) is { } refusal)
        {
            throw refusal;
        }
    }

    /// <summary>
    /// What the trainer needs, with the scaling learned and the epochs chosen. It has no device, rule or
    /// weights. A model to start from gives its scaling and its classes.
    /// </summary>
    internal TrainingJob Job(Dataset data, Model? start = null)
    {
        var options = OptionsFor(data);
        Examples Fitted(Examples examples) => start?.Adopt(data, examples) ?? examples;

        if (Training.SmoothMask == true && start is null && data.Schema.Image is null)
        {
            throw new InputException(
                "training.smooth_mask is for images, and these data are not known to be any. "
                + "Give their shape as data.image, or leave the key out.");
        }

        var train = Fitted(data.Train);
        var architecture = start is null
            ? new Architecture(Setup, data.Schema, Scaling.Learn(train, data.Schema, options.Scaling))
            {
                Shortcut = Training.Shortcut ?? data.Schema.KnowsRecordings
                    ? Autoregression.Fit(train, data.Schema)
                    : null,
            }
            : start.Architecture with { Setup = Setup };
        return new TrainingJob(architecture, Recipe.ForData(Training, Setup, train), train, Fitted(data.Test))
        {
            Validation = data.Validation is { } validation ? Fitted(validation) : null,
            Augmentation = options.Augmentation.IsActive ? options.Augmentation : null,
            Washout = options.Washout,
            Belief = Belief,
            TestSetup = TestSetup,
        };
    }
}
