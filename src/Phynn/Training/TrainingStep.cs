using Phynn.Network;
using Phynn.Rules;

namespace Phynn.Training;

/// <summary>What one batch gave: sums over its examples, and the alignment if that was measured.</summary>
internal readonly record struct BatchResult(int Examples, double Loss, int Correct, double Cosine)
{
    public static BatchResult None => new(0, 0, 0, double.NaN);

    public static BatchResult Of(Batch batch, Loss loss) => new(batch.Counted, loss.Sum, loss.Correct, double.NaN);

    public static BatchResult operator +(BatchResult a, BatchResult b) =>
        new(a.Examples + b.Examples, a.Loss + b.Loss, a.Correct + b.Correct, double.NaN);
}

/// <summary>The method: what happens to one batch, from its examples to the update of the weights.</summary>
internal sealed class TrainingStep
{
    private readonly Alignment alignment;
    private readonly Pipeline pipeline;
    private readonly Rounds? rounds;

    /// <param name="job">What to train, and how.</param>
    /// <param name="network">Whose weights change.</param>
    /// <param name="sharesWork">Whether the simulator keeps values for the rule, which then cannot run alone.</param>
    public TrainingStep(TrainingJob job, PhysicalNetwork network, bool sharesWork = true)
    {
        var trained = job.TrainedIn(network);
        var rule = job.RuleFor(network, trained);
        alignment = new Alignment(network, job.MeasuresAlignment ? trained.Variables : [], job.BatchesPerEpoch);
        Device = job.Device ?? network.Track.Simulator(
            [.. rule.States, .. alignment.States], follower: sharesWork ? rule.Pass : null);
        Loss = new Loss(network, job.Train, job.Settings.LabelSmoothing);
        rounds = network.Stream is null ? null : new Rounds(job, network.Stream);
        Optimizer = new Optimizer(network, job.Settings, trained, job.TotalUpdates * (rounds?.MostUpdates ?? 1));
        Rule = rule.Differentiate(Device);

        Stage[] respond =
        [
            network.Encode(toLearn: true),  // drive = m(t)·x
            network.Play(Device),           // traces = device(drive, controls)
        ];
        pipeline = new Pipeline(
            network.Workers,
            [
                .. StoredSamples.Serve(job) ? StoredSamples.Of(network, Device) : respond,

                // No stage of the whole batch may come before the rule, which reads what the simulator's thread kept.
                network.ReadOut(),          // z = w·samples + bias
                Loss.Error(),               // e = y − target, and from it the readout's gradient
                Rule,                       // the gradients for the drive, the controls and the parameters
                Clipping.Of(job.Settings, network.Readout, rounds is null ? trained.DriveGradient : null),
                alignment.Measure(Device),  // now and then, their cosine with the true ones
                Optimizer.Adam(),
            ]);
    }

    public IDevice Device { get; }

    public Loss Loss { get; }

    public Stage Rule { get; }

    public Optimizer Optimizer { get; }

    /// <summary>Learns from a batch of examples, or from a round of a stream's pieces.</summary>
    public BatchResult Learn(Batch batch) => rounds?.Play(batch, Update) ?? Update(batch);

    // If it throws, no weight has changed.
    private BatchResult Update(Batch batch)
    {
        pipeline.Run(batch);
        return BatchResult.Of(batch, Loss) with { Cosine = alignment.Cosine };
    }
}
