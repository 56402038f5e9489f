using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Simulation;

namespace Phynn.Training;

/// <summary>What one batch gave: sums over its examples, and the alignment if that was measured.</summary>
internal readonly record struct BatchResult(int Examples, double Loss, int Correct, double Cosine);

/// <summary>One step of training: mask, device, readout, error, rule, Adam.</summary>
internal sealed class TrainingStep
{
    private const int Lanes = LaneArray.Lanes;

    private readonly TrainingJob job;
    private readonly Workers workers;
    private readonly Augmentation? augmentation;
    private readonly Alignment? alignment;
    private readonly RandomStream random;
    private readonly (double Loss, int Correct)[] blockResults;
    private readonly Action<int, int> judgeBlock;
    private readonly Action<int, int>? wholeBlock;
    private readonly Simulator? simulator;
    private readonly bool keepsSamples;
    private ReadOnlyMemory<int> batch;
    private float[]? samples;

    /// <param name="job">With its settings resolved.</param>
    /// <param name="workers">The threads to use.</param>
    /// <param name="totalUpdates">The length of the schedule.</param>
    public TrainingStep(TrainingJob job, Workers workers, long totalUpdates)
    {
        this.job = job;
        this.workers = workers;
        var (architecture, settings) = (job.Architecture, job.Settings);
        var channels = Channels.Of(architecture.Setup, job.Belief, job.TestSetup?.System);
        Network = new PhysicalNetwork(architecture, channels, settings.Batch!.Value, job.Train, workers);
        var trained = Trained.Of(job, channels, Network.Workspace);
        Rule = ChooseRule(trained);
        if (Rule is not null && settings.Alignment && trained.Variables.Count > 0
            && (settings.Method == Method.Dfa || Rule is UserRule))
        {
            alignment = new Alignment(Network, trained, settings);
        }

        var device = job.Device
            ?? new Simulator(channels, Network.Workspace, [.. Rule?.States ?? [], .. alignment?.Adjoint.States ?? []]);
        Device = Network.Connect(device);
        if (Rule?.Objection(device.Recording) is { } objection)
        {
            throw new InputException(objection);
        }

        alignment = alignment?.Adjoint.Objection(device.Recording) is null ? alignment : null;
        Rule?.Attach(device, Device);
        alignment?.Adjoint.Attach(device, Device);

        Scale = TargetScale.Of(job.Train, architecture.Schema.Outputs);
        Loss = new Loss(job.Train, Scale, settings.LabelSmoothing, workers.Width);
        Optimizer = new Optimizer(Network, settings, trained, totalUpdates);
        augmentation = ChooseAugmentation();
        random = RandomStream.For(settings.Seed, "training");
        keepsSamples = SampleTable.Serves(job);
        blockResults = new (double, int)[Network.Workspace.Capacity / Lanes];
        judgeBlock = JudgeBlock;
        simulator = device as Simulator;
        wholeBlock = simulator is not null && Rule is not UserRule ? RunWholeBlock : null;
    }

    public PhysicalNetwork Network { get; }

    public Connection Device { get; }

    /// <summary>Null if only the readout learns.</summary>
    public Rule? Rule { get; }

    public TargetScale Scale { get; }

    public Loss Loss { get; }

    public Optimizer Optimizer { get; }

    /// <summary>
    /// The examples of the batch after this one, if they are known. They are fetched from memory early.
    /// </summary>
    public ReadOnlyMemory<int> Upcoming { get; set; }

    /// <summary>Learns from one batch. If it throws, no weight has changed.</summary>
    [MethodImpl(Simd.Hot)]
    public BatchResult Step(
        ReadOnlyMemory<int> examples, long update, bool measureAlignment, CancellationToken cancellation)
    {
        var result = Differentiate(examples, update, measureAlignment, cancellation);
        Optimizer.Apply(update, examples.Length);
        return result;
    }

    /// <summary>Finds the gradients for one batch.</summary>
    [MethodImpl(Simd.Hot)]
    public BatchResult Differentiate(
        ReadOnlyMemory<int> examples, long update, bool measureAlignment, CancellationToken cancellation)
    {
        if (keepsSamples)
        {
            samples ??= SampleTable.Record(Network, Device, job.Train, random, cancellation);
        }
        else
        {
            Network.Encode(job.Train, examples.Span, random.Fork(update), augmentation);
            if (wholeBlock is not null && !(measureAlignment && alignment is not null))
            {
                batch = examples;
                workers.For(LaneArray.BlocksFor(examples.Length) + 1, wholeBlock);
                simulator!.RequireFinite(Network.Waveforms);
                return Total();
            }

            Device.Run(cancellation);
        }

        var result = Judge(examples);
        if (measureAlignment && alignment is not null)
        {
            return result with { Cosine = alignment.Measure(Rule!, examples.Length) };
        }

        Rule?.Update(examples.Length);
        return result;
    }

    /// <summary>The scores, the errors and the readout's gradient, from the traces in place.</summary>
    [MethodImpl(Simd.Hot)]
    public BatchResult Judge(ReadOnlyMemory<int> examples)
    {
        batch = examples;
        workers.For(LaneArray.BlocksFor(examples.Length), judgeBlock);
        return Total();
    }

    [MethodImpl(Simd.Hot)]
    private BatchResult Total()
    {
        var (loss, correct) = (0.0, 0);
        foreach (var block in blockResults.AsSpan(0, LaneArray.BlocksFor(batch.Length)))
        {
            (loss, correct) = (loss + block.Loss, correct + block.Correct);
        }

        return double.IsFinite(loss)
            ? new BatchResult(batch.Length, loss, correct, double.NaN)
            : throw Divergence.OfScores(Network.Channels.System);
    }

    private Rule? ChooseRule(Trained trained)
    {
        var channels = Network.Channels;
        var model = job.Belief is null
            ? channels
            : channels with { Setup = channels.Setup with { System = job.Belief }, IsBelief = true };
        return trained.Gradients.Count == 0 ? null
            : job.Rule is not null ? new UserRule(job.Rule, Network, trained)
            : new CompiledRule(Network, model, trained, job.Settings);
    }

    private Augmentation? ChooseAugmentation() => job.Augmentation is { IsActive: true } changes
        ? new Augmentation(changes, job.Architecture.Schema.Image ?? throw new InputException(
            "Augmentation is for images, and these data are not images. Turn it off, or give the images' shape."))
        : null;

    // In a simulation a block goes from its drive to its gradients at once, while its traces are in the cache.
    [MethodImpl(Simd.Hot)]
    private void RunWholeBlock(int block, int thread)
    {
        // The task after the last block falls to the thread that has the fewest.
        if (block == LaneArray.BlocksFor(batch.Length))
        {
            InputBatch.Fetch(job.Train, Upcoming.Span);
            return;
        }

        simulator!.RunBlock(Network.Waveforms, block, thread);
        JudgeBlock(block, thread);
        (Rule as CompiledRule)?.UpdateBlock(block, thread);
    }

    [MethodImpl(Simd.Hot)]
    private void JudgeBlock(int block, int thread)
    {
        var readout = Network.Readout;
        var examples = batch.Span[(block * Lanes)..Math.Min(batch.Length, (block + 1) * Lanes)];
        if (samples is not null)
        {
            readout.Recall(block, samples, examples);
        }

        readout.Score(block);
        blockResults[block] =
            Loss.Errors(readout.Scores.Block(block), examples, batch.Length, readout.Errors.Block(block));
        readout.Differentiate(block);
    }
}
