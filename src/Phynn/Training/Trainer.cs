using System.Diagnostics;
using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Training;

/// <summary>
/// Trains a network epoch by epoch. Every random choice follows from the seed and the number of the update.
/// </summary>
internal sealed class Trainer
{
    // The alignment is measured on this many batches of an epoch, evenly spread, but on no more than one in four.
    private const int AlignmentBatches = 8;
    private const int FewestBatchesPerAlignment = 4;

    private readonly TrainingJob job;
    private readonly TrainingStep learner;
    private readonly Connection testDevice;
    private readonly List<EpochResult> history = [];
    private readonly EpochTotals totals = new();
    private readonly int[] order;
    private readonly int batches;
    private long updates;
    private Weights lastGood;
    private long lastGoodUpdates;
    private float[]? testScores;

    public Trainer(TrainingJob job, Workers workers)
    {
        Settings = Recipe.Resolve(job.Settings, job.Architecture, job.Train);
        this.job = job = job with { Settings = Settings };
        MemoryNeed.Require(MemoryNeed.Of(job, workers.Threads));
        order = new int[job.Train.Count];
        batches = IsClosedForm ? 1 : (order.Length + Batch - 1) / Batch;
        learner = new TrainingStep(job, workers, TotalUpdates);

        var network = learner.Network;
        testDevice = job is { TestSetup: { } setup, Device: null }
            ? network.Connect(new Simulator(network.Channels with { Setup = setup }, network.Workspace, []))
            : learner.Device;

        var start = job.Start is { } given
            ? learner.Scale.Unfold(given)
            : Network.Weights.Start(job.Architecture, Settings.MaskSpread!.Value, Settings.Seed);
        network.Load(start);
        lastGood = learner.Scale.Fold(start);
    }

    /// <summary>With nothing left out.</summary>
    public TrainingSettings Settings { get; }

    public IReadOnlyList<EpochResult> History => history;

    public bool Finished => history.Count >= Epochs;

    /// <summary>[example][output] for the test part, as last scored: logits, or predictions.</summary>
    public float[] TestScores => testScores ??= Scores(job.Test, history.Count, CancellationToken.None);

    private int Epochs => Settings.Epochs!.Value;

    private int Batch => Settings.Batch!.Value;

    private long TotalUpdates => (long)Epochs * batches;

    private bool IsClosedForm => Settings is { Method: Method.Elm, Ridge: not null };

    /// <summary>Trains to the end of the present epoch, and scores the result.</summary>
    public EpochResult RunEpoch(Action<TrainingProgress>? afterBatch, CancellationToken cancellation)
    {
        var epoch = history.Count + 1;
        try
        {
            Train(epoch, afterBatch, cancellation);
            var result = Conclude(epoch, cancellation);
            var progress = Progress(epoch, result);
            history.Add(result);
            Array.Clear(totals.Sums);
            afterBatch?.Invoke(progress);
            return result;
        }
        catch (DivergedException fault)
        {
            throw new DivergedException($"Epoch {epoch}, after {updates} updates: {fault.Message}", fault);
        }
    }

    /// <summary>The weights as they are now. The caller must not change them.</summary>
    public Weights Weights() => updates == lastGoodUpdates ? lastGood : learner.Scale.Fold(learner.Network.Weights());

    /// <summary>The weights at the end of the last epoch that did not diverge.</summary>
    public Weights LastGoodWeights() => lastGood;

    public TrainerState Save() => new(updates, [.. history], learner.Optimizer.Save(), [.. totals.Sums]);

    public void Restore(TrainerState state)
    {
        var start = (long)state.History.Count * batches;
        if (state.Updates < start || state.Updates > Math.Min(start + batches, TotalUpdates)
            || state.Sums.Length != totals.Sums.Length)
        {
            throw new InputException(
                "The checkpoint does not fit this run's epochs and batches. Train again from the start.");
        }

        learner.Optimizer.Restore(state.Arrays);
        history.Clear();
        history.AddRange(state.History);
        state.Sums.CopyTo(totals.Sums, 0);
        (updates, lastGoodUpdates, testScores) = (state.Updates, state.Updates, null);
        lastGood = learner.Scale.Fold(learner.Network.Weights());
    }

    private void Train(int epoch, Action<TrainingProgress>? afterBatch, CancellationToken cancellation)
    {
        RandomStream.For(Settings.Seed, "shuffle").Fork(epoch).Permutation(order);
        var alignEvery = Math.Max(FewestBatchesPerAlignment, batches / AlignmentBatches);
        while (updates < (long)epoch * batches)
        {
            cancellation.ThrowIfCancellationRequested();
            var (began, first) = (Stopwatch.GetTimestamp(), (int)(updates % batches) * Batch);
            var examples = BatchFrom(first);
            learner.Upcoming = BatchFrom(first + examples.Length);
            var result = IsClosedForm
                ? RidgeRegression.Fit(job, learner, cancellation)
                : learner.Step(examples, updates, (updates + 1) % alignEvery == 0, cancellation);
            totals.Add(result, Stopwatch.GetElapsedTime(began).TotalSeconds);
            updates++;
            afterBatch?.Invoke(Progress(epoch, null));
        }
    }

    private Memory<int> BatchFrom(int first) => order.AsMemory(first, Math.Min(Batch, order.Length - first));

    private EpochResult Conclude(int epoch, CancellationToken cancellation)
    {
        var scored = job.ScoreEveryEpoch || epoch == Epochs;
        double? validation = job.Validation is not { } part ? null
            : scored ? Scoring.Of(job.Architecture.Schema, part, Scores(part, -epoch, cancellation))
            : double.NaN;
        testScores = scored ? Scores(job.Test, epoch, cancellation) : null;
        var test = testScores is null ? double.NaN : Scoring.Of(job.Architecture.Schema, job.Test, testScores);

        if (Weights() is { IsFinite: true } weights)
        {
            (lastGood, lastGoodUpdates) = (weights, updates);
        }

        return new EpochResult(
            epoch, totals.Seconds, totals.MeanLoss, totals.Score(learner.Loss), validation, test, totals.Alignment,
            totals.AlignmentSpread);
    }

    // Each scoring has noise of its own. The last has that of an evaluation, which thus repeats it.
    private float[] Scores(Examples examples, int occasion, CancellationToken cancellation)
    {
        var random = RandomStream.For(Settings.Seed, "testing");
        return learner.Network.Scores(
            examples, testDevice, learner.Scale, occasion == Epochs ? random : random.Fork(occasion), cancellation);
    }

    private TrainingProgress Progress(int epoch, EpochResult? finished) =>
        new(epoch, Epochs, updates, TotalUpdates, totals.MeanLoss, totals.Score(learner.Loss), finished);
}
