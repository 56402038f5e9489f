using Phynn.Data;
using Phynn.Equations;
using Phynn.Network;
using Phynn.Simulation;

namespace Phynn.Training;

/// <summary>What to train, on what, and how.</summary>
internal sealed record TrainingJob(Architecture Architecture, TrainingSettings Settings, Examples Train, Examples Test)
{
    public Examples? Validation { get; init; }

    public AugmentationSettings? Augmentation { get; init; }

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
}

/// <summary>All that a trainer needs to go on as if it had never stopped.</summary>
/// <param name="Updates">The batches done.</param>
/// <param name="History">The finished epochs.</param>
/// <param name="Arrays">The weights and Adam's moments.</param>
/// <param name="Sums">The running totals of the unfinished epoch.</param>
internal sealed record TrainerState(
    long Updates, IReadOnlyList<EpochResult> History, IReadOnlyDictionary<string, float[]> Arrays, double[] Sums);
