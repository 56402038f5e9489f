using Phynn.Data;
using Phynn.Equations;
using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Simulation;
using static Phynn.Rounding;

namespace Phynn.Training;

/// <summary>Chooses the settings that an experiment leaves out, from its data and its device's response.</summary>
internal static class Recipe
{
    private const int UpdatesToConverge = 6000;
    private const int FewestEpochs = 5;
    private const int MostEpochs = 150;

    // A costly device gets fewer updates, down to a third: as many as take the adjoint about ten seconds.
    private const double MostWork = 2e10;
    private const int FewestUpdates = 2000;

    // How far the drive may grow from where the response turns nonlinear.
    private const double Growth = 3.5;

    /// <summary>The batch and the epochs, which follow from the number of examples and the cost of one.</summary>
    public static TrainingSettings ForData(TrainingSettings given, Setup setup, Examples train)
    {
        if (setup.Grid.IsStream)
        {
            return StreamRecipe.ForData(given, setup, train);
        }

        var batch = Math.Min(train.Count, given.Batch ?? (train.Count >= 5000 ? 100 : 32));
        var batches = (train.Count + batch - 1) / batch;
        var updates = given.Epochs is null ? MostWork / Work(setup) / batch : 0;
        updates = Math.Clamp(updates, FewestUpdates, UpdatesToConverge);
        var epochs = given.Epochs ?? (int)Math.Clamp(Math.Ceiling(updates / batches), FewestEpochs, MostEpochs);
        return given with
        {
            Batch = batch,
            Epochs = given is { Method: Method.Elm, Ridge: not null } ? 1 : epochs,
        };
    }

    /// <summary>Everything else. The device is probed only for what is missing.</summary>
    public static TrainingSettings ForDevice(TrainingJob job, Workers workers, CancellationToken cancellation)
    {
        var (given, setup) = (job.Settings, job.Architecture.Setup);
        DeviceResponse? measured = null;
        DeviceResponse Response() => measured ??= DeviceResponse.Of(setup, job.Device, workers, cancellation);

        var settings = given.MaskSpread is null || given.MaskRate is null
            ? WithMask(job, given.DriveSpread ?? ToTwoDigits(Response().Drive))
            : given;
        var feedback = given.Feedback.IsNamed || (measured is null && given.Method != Method.Dfa) || setup.System.IsMap
            ? given.Feedback
            : Shaped(given.Feedback, setup, Response());
        if (job is { Device: null, Settings: { Method: Method.Dfa, Feedback: { IsNamed: false, Slope: null } } }
            && OutputSlopes.BendADrivenState(job.Belief ?? setup.System) && Response().IsEven)
        {
            feedback = feedback with { Slope = true };
        }

        var standardise = Standardises(job);
        return settings with
        {
            Feedback = FeedbackSignal.Resolve(feedback, setup),
            ControlRate = given.ControlRate ?? (given.Method == Method.Dfa ? 0.5 : 0.02),
            ControlScales = given.ControlRate is null ? Ranges(job) : given.ControlScales,
            Standardise = standardise,
            DriveLimit = given.DriveLimit
                ?? (standardise && given.MaskRate is null && job is { Start: null, HasRule: true }
                ? ToTwoDigits(Growth * settings.DriveSpread!.Value)
                : null),
            ReadoutRate = given.ReadoutRate
                ?? ToTwoDigits((standardise ? 0.5 : 1) * Math.Min(1e-2, 2.0 / setup.Samples)),
        };
    }

    // A rate or a penalty that was written for the samples as they are keeps its meaning.
    private static bool Standardises(TrainingJob job) => job.Settings.Standardise
        ?? (job.Architecture.Setup.OperatingPoint || job.Settings is { ReadoutRate: null, Ridge: null });

    // Roughly the operations that one example takes. An array's elements pass through memory, and cost more.
    public static double Work(Setup setup) => (double)setup.Grid.TotalSteps * setup.Substeps
        * Node.InOrder(setup.System.States.Select(state => state.Change))
            .Sum(node => (node.Shape.IsScalar ? 1 : 3 * node.Shape.Rows) * node.Op switch
            {
                Op.Constant or Op.Leaf => 0,
                Op.Add or Op.Subtract or Op.Multiply or Op.Negate or Op.Sum => 1.0,
                Op.Product => node[0].Shape.Columns / 24.0,
                _ => 8,
            });

    // A random mask of spread s gives a drive of spread s·|x|. One step of Adam moves every weight by about the rate,
    // and so moves the drive by up to rate·|x|·√features.
    private static TrainingSettings WithMask(TrainingJob job, double drive)
    {
        var norm = Math.Sqrt(job.Architecture.Scaling.MeanSquareNorm(job.Train));
        var unit = drive / (norm > 0 ? norm : 1);
        var rate = Math.Min(4 * unit / Math.Sqrt(job.Architecture.Schema.Features), drive / 10);
        var boost = job.Settings.Method == Method.Dfa && Standardises(job) ? 1.5 : 1;
        return job.Settings with
        {
            DriveSpread = drive,
            MaskSpread = job.Settings.MaskSpread
                ?? ToTwoDigits(job.DrivePerSpread() is > 0 and var gain ? drive / gain : unit),
            MaskRate = job.Settings.MaskRate ?? ToTwoDigits(boost * rate),
        };
    }

    private static FeedbackSettings Shaped(FeedbackSettings given, Setup setup, DeviceResponse response)
    {
        if (response.Frequency is not { } frequency)
        {
            return given;
        }

        var high = Math.Min(Math.Max(3 * frequency, 5.0 / setup.Grid.EndSteps), 0.25) / setup.Grid.Step;
        return given with { Low = ToTwoDigits(high / 12), High = ToTwoDigits(high) };
    }

    public static Dictionary<string, double>? Ranges(TrainingJob job)
    {
        var setup = job.Architecture.Setup;
        var ranges = setup.System.Controls
            .Where(control => control.Trained && job.Settings.TrainControls && job.HasRule)
            .ToDictionary(
                control => control.Name,
                control => job.Settings.ControlScales?.TryGetValue(control.Name, out var scale) == true
                    ? scale
                    : ToTwoDigits(setup.NaturalRange(control)));
        return ranges.Count > 0 ? ranges : job.Settings.ControlScales?.ToDictionary();
    }
}
