using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Simulation;
using static Phynn.Rounding;

namespace Phynn.Training;

/// <summary>
/// Chooses the settings that a stream leaves out, from its data and its device. Sizes are in natural drives: the rms at
/// which the <see cref="DeviceResponse"/> turns nonlinear.
/// </summary>
internal sealed class StreamRecipe
{
    private const int ManyRows = 20_000;
    private const int FewestEpochs = 2;
    private const int MostEpochs = 400;

    // A costly device gets fewer updates: as many as take the adjoint about ten seconds.
    private const int MostUpdates = 3000;
    private const int FewestUpdates = 300;
    private const double MostWork = 1e10;

    // An automatic washout takes at most this share of a typical series.
    private const int WashoutOneIn = 4;

    private const double MaskRate = 0.025;
    private const double ControlRate = 0.1;

    // Over the number of samples, or at least so many.
    private const double ReadoutRate = 0.35;
    private const int FewestSamples = 50;

    // A forecast that is fed back stays near its data only if the device is well bent there.
    private static readonly (double Drive, double Bias) Usual = (0.25, 0.5);
    private static readonly (double Drive, double Bias) ForFreeRuns = (0.75, 4.5);

    private readonly TrainingSettings given;
    private readonly Lazy<double> natural;

    // The rms length of a scaled row. A random mask of spread s gives a drive of s times this.
    private readonly double norm;

    private StreamRecipe(TrainingJob job, Workers workers, CancellationToken cancellation)
    {
        given = job.Settings;
        natural = new(() => DeviceResponse.Of(job.Architecture.Setup.Probed, job.Device, workers, cancellation).Drive);
        norm = Math.Sqrt(job.Architecture.Scaling.MeanSquareNorm(job.Train)) is > 0 and var size ? size : 1;
    }

    /// <summary>The lanes and the epochs.</summary>
    public static TrainingSettings ForData(TrainingSettings given, Setup setup, Examples train)
    {
        var lanes = given.Batch ?? ((train.Count < ManyRows ? 1 : 2) * LaneArray.Lanes);
        var series = train.Series ?? SeriesBounds.One(train.Count);
        var stretches = series.Lengths().Sum(rows => Math.Ceiling((double)rows / StretchLength.Truncation));
        var work = Recipe.Work(setup) * lanes * StretchLength.Truncation;
        var updates = Math.Clamp(MostWork / work, FewestUpdates, MostUpdates);
        var epochs = (int)Math.Clamp(Math.Ceiling(updates * lanes / stretches), FewestEpochs, MostEpochs);
        return given with { Batch = lanes, Epochs = given.Method == Method.Elm ? 1 : given.Epochs ?? epochs };
    }

    /// <summary>Everything else. The device is probed only for what is missing.</summary>
    public static TrainingJob ForDevice(TrainingJob job, Workers workers, CancellationToken cancellation)
    {
        var recipe = new StreamRecipe(job, workers, cancellation);
        return recipe.WithRates(recipe.WithDrive(job, workers, cancellation));
    }

    private static TrainingJob WithMemory(TrainingJob job, int memory)
    {
        List<(string Name, Examples? Rows)> parts =
            [("training", job.Train), ("validation", job.Validation), ("test", job.Test)];
        parts.RemoveAll(part => part.Rows is null);
        var shortest = parts.Min(part => part.Rows!.PastRows > 0 ? int.MaxValue : part.Rows.Series!.MedianLength());

        // A series with a label of its own starts from rest in testing too, so its start is as telling as the rest.
        var washout = job.Washout
            ?? (job.Architecture.Schema.Stream!.LabelsSeries ? 0 : Math.Min(memory, shortest / WashoutOneIn));
        job = job with
        {
            Architecture = job.Architecture.With(washout, memory),
            Settings = job.Settings with { Memory = memory },
            Washout = washout,
        };
        parts.ForEach(part => Scoring.RequireScored(job.Architecture.Schema, part.Rows!, $"the {part.Name} part"));
        return job;
    }

    private TrainingJob WithDrive(TrainingJob job, Workers workers, CancellationToken cancellation)
    {
        var setup = job.Architecture.Setup;
        var stated = given.DriveSpread ?? (given.MaskSpread > 0 ? ToTwoDigits(given.MaskSpread.Value * norm) : null);
        var choosesBias = given.BiasSpread is null && job.Start is null && Weights.TakesBias(setup);
        var usual = job.Architecture.Schema.FeedsBack ? ForFreeRuns : Usual;
        TrainingJob Driven(double drives, double biases)
        {
            var drive = stated ?? ToTwoDigits(drives * usual.Drive * natural.Value);
            var bias = choosesBias ? ToTwoDigits(biases * usual.Bias * natural.Value) : given.BiasSpread ?? 0;
            var spread = given.MaskSpread ?? ToTwoDigits(drive / norm);
            var settings = job.Settings with { DriveSpread = drive, MaskSpread = spread, BiasSpread = bias };
            return job with { Settings = settings };
        }

        // A strong bias mostly shortens the memory, and the pilot may leave it, so the memory is that at a usual one.
        var start = Driven(1, Usual.Bias / usual.Bias).StartWeights();
        job = WithMemory(
            job, given.Memory ?? FadingMemory.Of(setup, start, natural.Value / 2, job.Device, workers, cancellation));
        var (drives, biases) = job is { Start: null, Device: null } && stated is null && given.MaskSpread is null
            ? new StreamPilot(job, workers, cancellation).Multiples((a, b) => Driven(a, b).StartWeights(), choosesBias)
            : (1, 1);
        return Driven(drives, biases);
    }

    // Where nothing else needed the natural drive, a stated one is taken for the usual, and no device is played.
    private TrainingJob WithRates(TrainingJob job)
    {
        var drive = job.Settings.DriveSpread!.Value;
        double Range() => natural.IsValueCreated ? Math.Max(drive, natural.Value) : drive / Usual.Drive;
        return job with
        {
            Settings = job.Settings with
            {
                MaskRate = given.MaskRate ?? ToTwoDigits(MaskRate * Range() / norm),
                ControlRate = given.ControlRate ?? ControlRate,
                ControlScales = given.ControlRate is null ? Recipe.Ranges(job) : given.ControlScales,
                ReadoutRate = given.ReadoutRate
                    ?? ToTwoDigits(ReadoutRate / Math.Max(FewestSamples, job.Architecture.Setup.Samples)),
                Standardise = job.HasRule && given.Standardise != false,
            },
        };
    }
}
