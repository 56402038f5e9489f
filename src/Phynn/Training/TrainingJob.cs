using Phynn.Data;
using Phynn.Equations;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Simulation;

namespace Phynn.Training;

/// <summary>What to train, on what, and how.</summary>
internal sealed record TrainingJob(Architecture Architecture, TrainingSettings Settings, Examples Train, Examples Test)
{
    public Examples? Validation { get; init; }

    public AugmentationSettings? Augmentation { get; init; }

    /// <summary>The rows at the start of a stream's series that are not scored. Left out, chosen.</summary>
    public int? Washout { get; init; }

    /// <summary>What the rule believes. Left out, the device's own equations.</summary>
    public DynamicalSystem? Belief { get; init; }

    /// <summary>What the simulator runs for validation and testing, if those have parameters of their own.</summary>
    public Setup? TestSetup { get; init; }

    /// <summary>Left out, the simulator. The caller opens and closes it.</summary>
    public IDevice? Device { get; init; }

    /// <summary>A rule in place of the settings' method.</summary>
    public ILearningRule? Rule { get; init; }

    /// <summary>Weights to train further.</summary>
    public Weights? Start { get; init; }

    /// <summary>If false, the validation and test scores are NaN until the last epoch.</summary>
    public bool ScoreEveryEpoch { get; init; } = true;

    /// <summary>Whether the simulator takes more substeps once training needs them.</summary>
    public bool AdaptsSubsteps { get; init; }

    /// <summary>Whether the readout is solved for in one pass, in place of any step.</summary>
    public bool IsClosedForm => Settings.Method == Method.Elm && (Settings.Ridge is not null || Architecture.IsStream);

    /// <summary>Whether anything but the readout may learn.</summary>
    public bool HasRule => Settings.Method != Method.Elm || Rule is not null;

    public bool MeasuresAlignment =>
        Settings.Alignment && !Architecture.IsStream && (Settings.Method == Method.Dfa || Rule is not null);

    /// <summary>What an epoch shuffles and deals out: the examples, or the pieces of a stream.</summary>
    public int Items => Architecture.IsStream ? Pieces(..).Length : Train.Count;

    public int BatchesPerEpoch => IsClosedForm ? 1 : (Items + Settings.Batch!.Value - 1) / Settings.Batch.Value;

    public long TotalUpdates => (long)Settings.Epochs!.Value * BatchesPerEpoch;

    /// <summary>The same job, with what its settings leave out chosen by the recipe. It may play the device.</summary>
    public TrainingJob Resolved(Workers workers, CancellationToken cancellation = default)
    {
        var sized = this with { Settings = Recipe.ForData(Settings, Architecture.Setup, Train) };
        MemoryNeed.Require(MemoryNeed.Of(sized, workers.Threads));
        return Architecture.IsStream
            ? StreamRecipe.ForDevice(sized, workers, cancellation)
            : sized with { Settings = Recipe.ForDevice(sized, workers, cancellation) };
    }

    /// <summary>The frames of a stream that the device plays at a time.</summary>
    public int StretchFrames => Device is not null ? StretchLength.OnDevice(Architecture)
        : HasRule ? StretchLength.ToLearn(Architecture)
        : StretchLength.ToScore(Architecture.Setup);

    /// <summary>Some of a stream's training rows, cut to fill the lanes, or to fit a device's stretch.</summary>
    public Piece[] Pieces(Range rows)
    {
        var memory = Architecture.Memory;
        var longest = Device is null
            ? Piece.Filling(rows.GetOffsetAndLength(Train.Count).Length, Settings.Batch!.Value, memory)
            : StretchFrames - memory;
        return Piece.Cut(Train.Series!, rows, Architecture.Schema.Stream!.Washout, memory, longest);
    }

    /// <summary>The rms of the drive from a starting mask of spread 1.</summary>
    public double DrivePerSpread() => Math.Sqrt(Settings.SmoothMask == true && Architecture.Schema.Image is { } image
        ? SmoothMask.MeanSquareDrive(Train, Architecture.Scaling, image)
        : Architecture.Scaling.MeanSquareNorm(Train));

    /// <summary>Those that it was given, or else those that its seed draws.</summary>
    public Weights StartWeights() => Start ?? Settings.Draw(Architecture);

    /// <summary>A network with no weights yet, whose traces have room for the delays of belief and testing.</summary>
    public PhysicalNetwork NewNetwork(Workers workers)
    {
        var played = Architecture.IsStream ? Architecture.Setup.Over(StretchFrames) : Architecture.Setup;
        var channels = Channels.Of(played, Belief, TestSetup?.System);
        var lessons = HasRule && Settings.TrainMask ? Train : null;
        var network = new PhysicalNetwork(Architecture, channels, Settings.Batch!.Value, workers, lessons);
        network.Inputs.Expect(Train);
        return network;
    }

    public Trained TrainedIn(PhysicalNetwork network)
    {
        var system = network.Channels.System;
        var variables = system.Controls.Where(_ => Settings.TrainControls).Concat(system.Parameters)
            .Where(variable => HasRule && variable.Trained);
        return new Trained(network.Channels, network.Workspace, HasRule && Settings.TrainMask, variables);
    }

    public Rule RuleFor(PhysicalNetwork network, Trained trained)
    {
        var belief = network.Track.Channels.Believing(Belief);
        return trained.Gradients.Count == 0 ? Rules.Rule.None
            : network.Stream is not null ? new StreamRule(OnStretches(network, belief, trained), network, trained)
            : Rule is not null ? new UserRule(Rule, network, trained)
            : Settings.Method == Method.Adjoint ? new Adjoint(network, belief, trained)
            : new Dfa(network, belief, trained, Settings.Feedback, Settings.Seed)
            {
                Weighs = Settings.Standardise == true,
            };
    }

    private Rule OnStretches(PhysicalNetwork network, Channels belief, Trained frames)
    {
        var track = network.Track;
        var trained = new Trained(track.Channels, track.Workspace, frames.DriveGradient is not null, frames.Variables);
        return Settings.Method == Method.Adjoint
            ? new Adjoint(network, belief, trained)
            : new StreamDfa(network, Belief, trained, StartWeights(), Settings.DriveSpread!.Value);
    }
}

/// <summary>All that a trainer needs to go on as if it had never stopped.</summary>
/// <param name="Updates">The batches done.</param>
/// <param name="History">The finished epochs.</param>
/// <param name="Arrays">The weights and Adam's moments.</param>
/// <param name="Sums">The running totals of the unfinished epoch.</param>
internal sealed record TrainerState(
    long Updates, IReadOnlyList<EpochResult> History, IReadOnlyDictionary<string, float[]> Arrays, double[] Sums)
{
    /// <summary>Those that the simulator had come to take, if training adapts them.</summary>
    public int? Substeps { get; init; }
}
