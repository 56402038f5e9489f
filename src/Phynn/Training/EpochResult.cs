namespace Phynn;

/// <summary>How an epoch went. A score is an accuracy, or for regression an NRMSE.</summary>
/// <param name="Epoch">Its number, from 1.</param>
/// <param name="Seconds">The time spent training, without testing.</param>
/// <param name="Loss">The mean loss of its batches.</param>
/// <param name="TrainScore">The score of its batches, each as it was met.</param>
/// <param name="ValidationScore">The score on the validation part, if there is one.</param>
/// <param name="TestScore">The score on the test part.</param>
/// <param name="Alignment">The mean cosine between DFA's and the adjoint's control updates, if it was measured.</param>
/// <param name="AlignmentSpread">The standard deviation of that cosine between batches.</param>
public sealed record EpochResult(
    int Epoch,
    double Seconds,
    double Loss,
    double TrainScore,
    double? ValidationScore,
    double TestScore,
    double? Alignment,
    double? AlignmentSpread);

/// <summary>How far training has come.</summary>
/// <param name="Epoch">The present epoch, from 1.</param>
/// <param name="Epochs">How many there will be.</param>
/// <param name="Updates">The batches done so far.</param>
/// <param name="TotalUpdates">How many there will be.</param>
/// <param name="Loss">The mean loss of this epoch's batches so far.</param>
/// <param name="Score">Their accuracy, or for regression their NRMSE.</param>
/// <param name="Finished">The epoch's result, in the report that ends it.</param>
public readonly record struct TrainingProgress(
    int Epoch, int Epochs, long Updates, long TotalUpdates, double Loss, double Score, EpochResult? Finished)
{
    /// <summary>What is learned, which tells an accuracy from an NRMSE.</summary>
    public TaskKind Task { get; init; }
}
