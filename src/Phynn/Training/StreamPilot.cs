using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;

namespace Phynn.Training;

/// <summary>
/// Settles how hard a stream is driven, which depends on its task: a weak drive keeps a long memory, and a strong one
/// computes more with a short one. From the usual size, it goes whichever way a closed-form readout does better on a
/// validation part of the training rows.
/// </summary>
internal static class StreamPilot
{
    private const int MostRows = 4000;
    private const double Stride = 3;
    private const int MostStrides = 4;

    // A step must cut the error by this factor.
    private const double Gain = 0.97;

    /// <param name="job">With the usual drive and bias.</param>
    /// <param name="driven">A job with another drive and bias.</param>
    /// <param name="choosesBias">Whether the bias is open too.</param>
    /// <param name="workers">The threads to use.</param>
    /// <param name="cancellation">Stops after a batch.</param>
    public static (double Drive, double Bias) Choose(
        TrainingJob job,
        Func<TrainingJob, double, double, TrainingJob> driven,
        bool choosesBias,
        Workers workers,
        CancellationToken cancellation)
    {
        var (drive, bias) = (job.Settings.DriveSpread!.Value, job.Settings.BiasSpread!.Value);
        var trial = job with { Settings = job.Settings with { Method = Method.Elm }, Train = Some(job) };
        var network = trial.NewNetwork(workers);
        var scale = TargetScale.Of(trial.Train, job.Architecture.Schema.Outputs);
        var readout = new StreamReadout(trial, network, network.Simulator([]), scale, cancellation);
        double Error(double someDrive, double someBias)
        {
            network.Load(driven(trial, someDrive, someBias).StartWeights());
            try
            {
                var e = readout.ValidationError();
                if (Environment.GetEnvironmentVariable("V") is not null) Console.Error.WriteLine($"drive {someDrive} bias {someBias} error {e}");
                return e;
            }
            catch (DivergedException)
            {
                return double.PositiveInfinity;
            }
        }

        var least = Error(drive, bias);
        drive = Descend(drive, size => Error(size, bias), ref least);
        return (drive, choosesBias ? Descend(bias, size => Error(drive, size), ref least) : bias);
    }

    private static double Descend(double start, Func<double, double> error, ref double least)
    {
        var best = start;
        foreach (var factor in new[] { 1 / Stride, Stride })
        {
            for (var i = 0; i < MostStrides && error(best * factor) is var found && found < Gain * least; i++)
            {
                (best, least) = (best * factor, found);
            }

            if (best != start)
            {
                break;
            }
        }

        return best;
    }

    // The first rows; or labelled series from all over, since a file may be sorted by class.
    private static Data.Examples Some(TrainingJob job)
    {
        const int FewestSeries = 300;
        var (train, stream) = (job.Train, job.Architecture.Schema.Stream!);
        var count = (int)Math.Min(train.Series!.Count, Math.Max(FewestSeries, (long)train.Series.Count * MostRows / train.Count));
        return stream.LabelsSeries
            ? train.SelectSeries([.. Enumerable.Range(0, count).Select(i => (int)((long)i * train.Series.Count / count))])
            : train.First(MostRows + stream.Washout);
    }
}
