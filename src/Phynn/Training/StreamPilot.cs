using Phynn.Data;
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

    // Errors below this are float32's rounding, and tell nothing apart.
    private const double Exact = 1e-9;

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
        var known = new Dictionary<(int, int), double>();
        double Error((int Drive, int Bias) strides)
        {
            network.Load(driven(trial, drive * Math.Pow(Stride, strides.Drive), bias * Math.Pow(Stride, strides.Bias))
                .StartWeights());
            try
            {
                var e = readout.ValidationError() + Exact;
                if (Environment.GetEnvironmentVariable("V") is not null) Console.Error.WriteLine($"{strides} error {e}");
                return e;
            }
            catch (DivergedException)
            {
                return double.PositiveInfinity;
            }
        }

        double Known((int, int) strides) =>
            known.TryGetValue(strides, out var error) ? error : known[strides] = Error(strides);

        List<(int Drive, int Bias)> moves = [.. choosesBias ? [(0, 1), (0, -1)] : (List<(int, int)>)[], (-1, 0), (1, 0)];
        var (at, failures) = ((Drive: 0, Bias: 0), 0);
        for (var turn = 0; failures < moves.Count;)
        {
            var next = (Drive: at.Drive + moves[turn].Drive, Bias: at.Bias + moves[turn].Bias);
            var isBetter = Math.Max(Math.Abs(next.Drive), Math.Abs(next.Bias)) <= MostStrides
                && Gain * Known(at) > Known(next);
            (at, failures, turn) = isBetter ? (next, 0, turn) : (at, failures + 1, (turn + 1) % moves.Count);
        }

        return (drive * Math.Pow(Stride, at.Drive), bias * Math.Pow(Stride, at.Bias));
    }

    // The first rows; or labelled series from all over, since a file may be sorted by class.
    private static Examples Some(TrainingJob job)
    {
        const int FewestSeries = 300;
        var (train, stream) = (job.Train, job.Architecture.Schema.Stream!);
        var count = (int)Math.Min(train.Series!.Count, Math.Max(FewestSeries, (long)train.Series.Count * MostRows / train.Count));
        return stream.LabelsSeries
            ? train.SelectSeries([.. Enumerable.Range(0, count).Select(i => (int)((long)i * train.Series.Count / count))])
            : train.First(MostRows + stream.Washout);
    }
}
