using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Simulation;
using static Phynn.Rounding;

namespace Phynn.Training;

/// <summary>Chooses the settings that a stream leaves out, from its data and its device's response.</summary>
internal static class StreamRecipe
{
    public static double K(string name, double otherwise) => Environment.GetEnvironmentVariable(name) is { } v ? double.Parse(v) : otherwise;

    private const int Lanes = LaneArray.Lanes;
    private const int ManyRows = 20_000;
    private const int FewestEpochs = 2;
    private const int MostEpochs = 400;

    // A costly device gets fewer updates: as many as take the adjoint about ten seconds.
    private const int MostUpdates = 3000;
    private const int FewestUpdates = 300;
    private const double MostWork = 1e10;

    // An automatic washout takes at most this share of a typical series.
    private const int WashoutOneIn = 4;

    // In natural drives. A forecast that is fed back stays near its data only if the device is well bent there.
    private static readonly (double Drive, double Bias) ForFreeRuns = (0.75, 4.5);

    /// <summary>The lanes and the epochs.</summary>
    public static TrainingSettings ForData(TrainingSettings given, Setup setup, Examples train)
    {
        var lanes = given.Batch ?? (train.Count < ManyRows ? Lanes : 2 * Lanes);
        var stretches = train.Series!.Lengths().Sum(rows => ((rows - 1.0) / StretchLength.Truncation) + 1);
        var work = Recipe.Work(setup) * lanes * StretchLength.Truncation;
        var updates = K("UP", Math.Clamp(MostWork / work, FewestUpdates, MostUpdates));
        var epochs = (int)Math.Clamp(Math.Ceiling(updates * lanes / stretches), FewestEpochs, MostEpochs);
        return given with { Batch = lanes, Epochs = given.Method == Method.Elm ? 1 : given.Epochs ?? epochs };
    }

    /// <summary>Everything else. The device is probed only for what is missing.</summary>
    public static TrainingJob ForDevice(TrainingJob job, Workers workers, CancellationToken cancellation)
    {
        var (given, setup) = (job.Settings, job.Architecture.Setup);
        double? measured = null;
        double Natural() => measured ??= DeviceResponse.Of(setup.Probed, job.Device, workers, cancellation).Drive;

        var norm = Math.Sqrt(job.Architecture.Scaling.MeanSquareNorm(job.Train)) is > 0 and var size ? size : 1;
        var stated = given.DriveSpread ?? (given.MaskSpread > 0 ? ToTwoDigits(given.MaskSpread.Value * norm) : null);
        var takesBias = job.Start is null && Weights.TakesBias(setup);
        TrainingJob Driven(TrainingJob some, double drive, double bias) => some with
        {
            Settings = some.Settings with
            {
                DriveSpread = ToTwoDigits(drive),
                MaskSpread = given.MaskSpread ?? ToTwoDigits(drive / norm),
                BiasSpread = given.BiasSpread ?? (takesBias ? ToTwoDigits(bias) : 0),
            },
        };

        var usual = job.Architecture.Schema.FeedsBack ? ForFreeRuns : (Drive: K("DR", 0.25), Bias: K("BI", 0.5));
        job = Driven(job, stated ?? usual.Drive * Natural(), given.BiasSpread ?? (takesBias ? usual.Bias * Natural() : 0));
        job = WithWashout(job, given.Memory
            ?? FadingMemory.Of(setup, job.StartWeights(), Natural() / 2, job.Device, workers, cancellation));
        if (job is { Start: null, Device: null } && stated is null && K("PILOT", 1) > 0)
        {
            var (drive, bias) = StreamPilot.Choose(job, Driven, given.BiasSpread is null && takesBias, workers, cancellation);
            job = Driven(job, drive, bias);
        }

        var chosen = job.Settings.DriveSpread!.Value;
        return job with
        {
            Settings = job.Settings with
            {
                DriveSpread = given.DriveSpread ?? chosen,
                MaskRate = given.MaskRate ?? ToTwoDigits(K("MR", 0.025) * (given.DriveSpread is null ? Math.Max(chosen, Natural()) : 2 * chosen) / norm),
                ControlRate = given.ControlRate ?? K("CR", 0.1),
                ControlScales = given.ControlRate is null ? Recipe.Ranges(job) : given.ControlScales,
                ReadoutRate = given.ReadoutRate ?? ToTwoDigits(K("RR", 0.7) / Math.Max(50, setup.Samples)),
                Standardise = given.Standardise ?? job.HasRule,
            },
        };
    }

    private static TrainingJob WithWashout(TrainingJob job, int memory)
    {
        (string Name, Examples? Rows)[] parts = [("training", job.Train), ("validation", job.Validation), ("test", job.Test)];

        // A series with a label of its own starts from rest in testing too, so its start is as telling as the rest.
        var washout = job.Settings.Washout ?? (job.Architecture.Schema.Stream!.LabelsSeries ? 0 : Math.Min(
            memory,
            parts.Where(part => part.Rows is { Past: null }).Min(part => part.Rows!.Series!.MedianLength()) / WashoutOneIn));
        var architecture = job.Architecture.With(washout, memory);
        foreach (var (name, rows) in parts.Where(part => part.Rows is not null))
        {
            Scoring.RequireScored(architecture.Schema, rows!, $"the {name} part");
        }

        return job with { Architecture = architecture, Settings = job.Settings with { Memory = memory, Washout = washout } };
    }
}
