using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Training;

/// <summary>
/// Trains a network epoch by epoch. Every random choice follows from the seed and the number of the update.
/// </summary>
internal sealed partial class Trainer
{
    private const int StandardisedExamples = 96;

    private readonly Batch batch;
    private readonly Weights start;
    private readonly List<EpochResult> history = [];
    private readonly EpochTotals totals = new();
    private readonly int[] order;
    private readonly int batches;
    private readonly Func<BatchResult> learn;
    private readonly Correction? correction;
    private TrainingJob job;
    private PhysicalNetwork network;
    private TrainingStep step;
    private Evaluation testing;
    private long updates;
    private float[]? testScores;

    public Trainer(TrainingJob job, Workers workers)
    {
        job = job.Resolved(workers);
        correction = Correction.Of(job);
        this.job = job = correction is null ? job : job with { Train = correction.Lessons };
        order = new int[job.Items];
        batches = job.BatchesPerEpoch;
        batch = new Batch(job.Train) { Augmentation = AugmentationOf(job) };
        learn = () => !this.job.IsClosedForm ? step!.Learn(batch)
            : IsStream ? SolveStream(batch.Cancellation)
            : RidgeRegression.Fit(this.job, network!, step!.Device, step.Loss, batch.Cancellation);
        Assemble(workers);

        var start = job.Start is { } given ? Scale.Unfold(given) : job.StartWeights();
        LastGood = Scale.Fold(start);

        // A stream's solved readout is so finely balanced that the first update would ruin it, and Adam cannot mend it.
        this.start = IsStream
            ? start with { Readout = new float[start.Readout.Length], Bias = new double[start.Bias.Length] }
            : start;
        network.Load(this.start);
    }

    /// <summary>With nothing left out.</summary>
    public TrainingSettings Settings => job.Settings;

    /// <summary>With the substeps that training has come to take.</summary>
    public Architecture Architecture => job.Architecture;

    public IReadOnlyList<EpochResult> History => history;

    public bool Finished => history.Count >= Epochs;

    /// <summary>[example][output] for the test part, as last scored: logits, or predictions.</summary>
    public float[] TestScores => testScores ??= Scores(job.Test, history.Count, CancellationToken.None);

    /// <summary>
    /// The weights that the last finished epoch was scored with, or before any the start. Null after resuming within
    /// a later epoch, until that one ends.
    /// </summary>
    public Weights? LastGood { get; private set; }

    private int Epochs => Settings.Epochs!.Value;

    private long TotalUpdates => (long)Epochs * batches;

    private TargetScale Scale => correction?.Trusted(step.Loss.Scale) ?? step.Loss.Scale;

    private double TrainScore => totals.Score(step.Loss) * (correction?.Remainder ?? 1);

    private bool IsBetweenEpochs => updates == (long)history.Count * batches;

    /// <summary>Trains to the end of the present epoch, and scores the result.</summary>
    public EpochResult RunEpoch(Action<TrainingProgress>? afterBatch, CancellationToken cancellation)
    {
        var epoch = history.Count + 1;
        try
        {
            if (Settings.Standardise == true && network.Readout.Standard is null)
            {
                Standardise(cancellation);
            }

            Train(epoch, afterBatch, cancellation);
            var result = IsStream && epoch == Epochs ? ConcludeStream(cancellation) : Conclude(epoch, cancellation);
            var progress = Progress(epoch, result);
            history.Add(result);
            Array.Clear(totals.Sums);
            afterBatch?.Invoke(progress);
            return result;
        }
        catch (DivergedException fault)
        {
            throw fault.InTraining(epoch, updates);
        }
    }

    /// <summary>The weights as they are now. The caller must not change them.</summary>
    public Weights Weights() => IsBetweenEpochs && LastGood is { } same ? same : Scale.Fold(network.Weights());

    public TrainerState Save()
    {
        var arrays = step.Optimizer.Save();
        return new(updates, [.. history], correction?.SaveWith(arrays) ?? arrays, [.. totals.Sums])
        {
            Substeps = job.AdaptsSubsteps ? Substeps : null,
        };
    }

    public void Restore(TrainerState state)
    {
        var start = (long)state.History.Count * batches;
        if (state.Updates < start || state.Updates > Math.Min(start + batches, TotalUpdates)
            || state.Sums.Length != totals.Sums.Length)
        {
            throw new InputException(
                "The checkpoint does not fit this run's epochs and batches. Train again from the start.");
        }

        TakeSubsteps(state.Substeps ?? 1);
        step.Optimizer.Restore(state.Arrays);
        correction?.Restore(state.Arrays);
        history.Clear();
        history.AddRange(state.History);
        state.Sums.CopyTo(totals.Sums, 0);
        (updates, testScores) = (state.Updates, null);
        if (history.Count > 0)
        {
            LastGood = IsBetweenEpochs ? Scale.Fold(network.Weights()) : null;
        }
    }

    private static Augmentation? AugmentationOf(TrainingJob job) => job.Augmentation is { IsActive: true } changes
        ? new Augmentation(changes, job.Architecture.Schema.Image ?? throw new InputException(
            "Augmentation is for images, and these data are not images. Turn it off, or give the images' shape."))
        : null;

    [MemberNotNull(nameof(network), nameof(step), nameof(testing))]
    private void Assemble(Workers workers)
    {
        network = job.NewNetwork(workers);
        step = new TrainingStep(job, network);
        testing = new Evaluation(network, job is { TestSetup: { } setup, Device: null } && !IsStream
            ? new Simulator(network.Channels with { Setup = setup }, network.Workspace, [])
            : step.Device);
    }

    // On the weights of the start, and examples from all over the training part.
    private void Standardise(CancellationToken cancellation)
    {
        var count = Math.Min(job.Train.Count, StandardisedExamples);
        var examples = IsStream
            ? job.Train.First(StandardisedRows)
            : job.Train.Select(Split.Evenly(job.Train.Count, count));
        var random = RandomStream.For(Settings.Seed, "standardising");
        var samples = Stably(() => new Evaluation(network, step.Device).Samples(examples, random, cancellation));
        network.Readout.Standard = SampleScale.Of(job.Architecture.Setup, samples);
        network.Load(start);
    }

    private void Train(int epoch, Action<TrainingProgress>? afterBatch, CancellationToken cancellation)
    {
        RandomStream.For(Settings.Seed, "shuffle").Fork(epoch).Permutation(order);
        var random = RandomStream.For(Settings.Seed, "training");
        while (updates < (long)epoch * batches)
        {
            cancellation.ThrowIfCancellationRequested();
            var (began, first) = (Stopwatch.GetTimestamp(), (int)(updates % batches) * Settings.Batch!.Value);
            batch.Indices = IndicesFrom(first);
            batch.Upcoming = IndicesFrom(first + batch.Count);
            (batch.Update, batch.Random, batch.Cancellation) = (updates, random.Fork(updates), cancellation);
            totals.Add(Stably(learn), Stopwatch.GetElapsedTime(began).TotalSeconds);
            updates++;
            if (IsDueForCheck())
            {
                CheckSubsteps();
            }

            afterBatch?.Invoke(Progress(epoch, null));
        }
    }

    private Memory<int> IndicesFrom(int first) =>
        order.AsMemory(first, Math.Min(Settings.Batch!.Value, order.Length - first));

    private EpochResult Conclude(int epoch, CancellationToken cancellation)
    {
        // Trained parameters move the operating point. Training follows it from one epoch to the next.
        network.Waveforms.Settle();
        correction?.Weigh(held => Stably(() => new Evaluation(network, step.Device).Scores(
            held, step.Loss.Scale, RandomStream.For(Settings.Seed, "weighing").Fork(epoch), cancellation)));
        var scored = job.ScoreEveryEpoch || epoch == Epochs;
        double? validation = job.Validation is not { } part ? null
            : scored ? Scoring.Of(job.Architecture.Schema, part, Scores(part, -epoch, cancellation))
            : double.NaN;
        testScores = scored ? Scores(job.Test, epoch, cancellation) : null;
        var test = testScores is null ? double.NaN : Scoring.Of(job.Architecture.Schema, job.Test, testScores);

        LastGood = Weights() is { IsFinite: true } weights
            ? weights
            : throw new DivergedException("A trained value became NaN or infinite. Lower the learning rates.");

        return new EpochResult(
            epoch, totals.Seconds, totals.MeanLoss, TrainScore, validation, test, totals.Alignment,
            totals.AlignmentSpread);
    }

    // Each scoring has noise of its own. The last has that of an evaluation, which thus repeats it.
    private float[] Scores(Examples examples, int occasion, CancellationToken cancellation)
    {
        var random = RandomStream.For(Settings.Seed, "testing");
        random = occasion == Epochs ? random : random.Fork(occasion);
        return Stably(() =>
        {
            if (IsStream)
            {
                return StreamScores(examples, Math.Abs(occasion) == Epochs, random, cancellation);
            }

            if (job.TestSetup is { } setup)
            {
                network.Waveforms.Settle(setup);
            }

            return testing.Scores(examples, Scale, random, cancellation);
        });
    }

    private TrainingProgress Progress(int epoch, EpochResult? finished) =>
        new(epoch, Epochs, updates, TotalUpdates, totals.MeanLoss, TrainScore, finished)
        {
            Task = job.Architecture.Schema.Task,
        };
}
