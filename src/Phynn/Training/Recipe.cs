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

    // A costly device gets fewer epochs: as many as take the adjoint about ten seconds.
    private static readonly double MostWork = Knob("WORK", 2e10);

    // How far the drive may grow from where the response turns nonlinear.
    private static readonly double Growth = Knob("CAP", 4);

    public static double Knob(string name, double usual) =>
        Environment.GetEnvironmentVariable("K_" + name) is { } text ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : usual;

    /// <summary>The batch and the epochs, which follow from the number of examples and the cost of one.</summary>
    public static TrainingSettings ForData(TrainingSettings given, Setup setup, Examples train)
    {
        var batch = Math.Min(train.Count, given.Batch ?? (train.Count >= 5000 ? 100 : 32));
        var batches = (train.Count + batch - 1) / batch;
        var epochs = given.Epochs ?? (int)Math.Clamp(
            Math.Min((UpdatesToConverge + batches - 1) / batches, Math.Ceiling(MostWork / Work(setup) / train.Count)),
            FewestEpochs,
            MostEpochs);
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
            ? WithMask(job, given.DriveSpread ?? ToTwoDigits(Knob("DRIVE", 1) * Response().Drive))
            : given;
        var feedback = given.Feedback.IsNamed || (measured is null && given.Method != Method.Dfa) || setup.System.IsMap
            ? given.Feedback
            : Shaped(given.Feedback, setup, Response());
        var standardise = given.Standardise ?? (setup.OperatingPoint || (given.ReadoutRate is null && given.Ridge is null));
        return settings with
        {
            Feedback = FeedbackSignal.Resolve(feedback, setup),
            ControlRate = given.ControlRate ?? Knob("CTRL", 0.1),
            ControlScales = given.ControlRate is null ? Ranges(job) : given.ControlScales,
            Standardise = standardise,
            DriveLimit = given.DriveLimit ?? (standardise && given.MaskRate is null && job is { Start: null, HasRule: true }
                ? ToTwoDigits(Growth * settings.DriveSpread!.Value)
                : null),
            ReadoutRate = given.ReadoutRate
                ?? ToTwoDigits((standardise ? Knob("READ", 0.5) : 1) * Math.Min(1e-2, 2.0 / setup.Samples)),
        };
    }

    // The operations that one example takes to integrate.
    private static double Work(Setup setup) => (double)setup.Grid.TotalSteps * setup.Substeps
        * Node.InOrder(setup.System.States.Select(state => state.Change)).Sum(node => node.IsConstant ? 0 : node.Shape.Rows);

    // A random mask of spread s gives a drive of spread s·|x|. One step of Adam moves every weight by about the rate,
    // and so moves the drive by up to rate·|x|·√features.
    private static TrainingSettings WithMask(TrainingJob job, double drive)
    {
        var norm = Math.Sqrt(job.Architecture.Scaling.MeanSquareNorm(job.Train));
        var unit = drive / (norm > 0 ? norm : 1);
        var rate = Math.Min(4 * unit / Math.Sqrt(job.Architecture.Schema.Features), drive / 10);
        return job.Settings with
        {
            DriveSpread = drive,
            MaskSpread = job.Settings.MaskSpread ?? ToTwoDigits(Knob("SPREAD", 1) * unit),
            MaskRate = job.Settings.MaskRate ?? ToTwoDigits(Knob("MASK", 1) * rate),
        };
    }

    private static FeedbackSettings Shaped(FeedbackSettings given, Setup setup, DeviceResponse response)
    {
        if (response.Frequency is not { } frequency)
        {
            return given;
        }

        var high = Math.Clamp(Knob("BAND", 1.5) * frequency, 5.0 / setup.Grid.EndSteps, 0.25) / setup.Grid.Step;
        return given with { Low = ToTwoDigits(high / 12), High = ToTwoDigits(high), Readout = Knob("FBR", 0) > 0 };
    }

    private static Dictionary<string, double>? Ranges(TrainingJob job)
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
