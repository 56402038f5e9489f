using Phynn.Data;
using Phynn.Network;
using Phynn.Rules;

namespace Phynn.Training;

/// <summary>Chooses the settings that an experiment leaves out, from the size and scale of its data.</summary>
internal static class Recipe
{
    private const int UpdatesToConverge = 6000;
    private const int FewestEpochs = 5;
    private const int MostEpochs = 150;

    public static TrainingSettings Resolve(TrainingSettings given, Architecture architecture, Examples train)
    {
        var batch = Math.Min(train.Count, given.Batch ?? (train.Count >= 5000 ? 100 : 32));
        var batches = (train.Count + batch - 1) / batch;
        var epochs = Math.Clamp((UpdatesToConverge + batches - 1) / batches, FewestEpochs, MostEpochs);

        // A random mask of spread s gives a drive of spread s·|x|. One step of Adam moves every weight by about the
        // rate, and so moves the drive by up to rate·|x|·√features.
        var norm = given is { MaskSpread: not null, MaskRate: not null }
            ? 1
            : Math.Sqrt(architecture.Scaling.MeanSquareNorm(train));
        var unit = given.DriveSpread / (norm > 0 ? norm : 1);
        return given with
        {
            Batch = batch,
            Epochs = given is { Method: Method.Elm, Ridge: not null } ? 1 : given.Epochs ?? epochs,
            MaskSpread = given.MaskSpread ?? Rounding.ToTwoDigits(unit),
            MaskRate = given.MaskRate
                ?? Rounding.ToTwoDigits(Math.Min(4 * unit / Math.Sqrt(architecture.Schema.Features), given.DriveSpread / 10)),
            Feedback = FeedbackSignal.Resolve(given.Feedback, architecture.Setup),
            ControlRate = given.ControlRate ?? 2e-2,
            ReadoutRate = given.ReadoutRate ?? Rounding.ToTwoDigits(Math.Min(1e-2, 2.0 / architecture.Setup.Samples)),
        };
    }
}
