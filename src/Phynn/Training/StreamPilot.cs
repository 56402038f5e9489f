using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;

namespace Phynn.Training;

/// <summary>
/// Judges a stream's mask and controls by the error that a closed-form readout leaves on a validation part of some
/// training rows.
/// </summary>
internal sealed class StreamPilot
{
    private const int MostRows = 4000;
    private const int FewestSeries = 300;

    // The drive and the bias move by this factor, up to so many times.
    private const double Stride = 3;
    private const int MostStrides = 4;

    // What a move must cut the error to. A rule soon makes up for a small gain, but starts slowly from a weak drive.
    private const double Gain = 0.97;
    private const double GainBeforeRule = 0.85;

    // Errors above this leave room for a better drive far away.
    private const double Poor = 0.05;

    // Errors below this are float32's rounding, and tell nothing apart.
    private const double Exact = 1e-9;

    private readonly PhysicalNetwork network;
    private readonly StreamReadout readout;
    private readonly double gain;

    public StreamPilot(TrainingJob job, Workers workers, CancellationToken cancellation)
    {
        var trial = job with { Settings = job.Settings with { Method = Method.Elm }, Train = Some(job) };
        network = trial.NewNetwork(workers);
        var scale = TargetScale.Of(trial.Train, job.Architecture.Schema.Outputs);
        readout = new StreamReadout(trial, network, job.Device ?? network.Simulator([]), scale, cancellation);
        gain = job.HasRule ? GainBeforeRule : Gain;
    }

    /// <summary>
    /// Finds how hard to drive, which depends on the task: a weak drive keeps a long memory, and a strong one computes
    /// more with a short one. It moves the bias and the drive in turn, until neither helps.
    /// </summary>
    /// <param name="start">The weights at these multiples of the usual drive and bias.</param>
    /// <param name="movesBias">Whether the bias is open too.</param>
    public (double Drive, double Bias) Multiples(Func<double, double, Weights> start, bool movesBias)
    {
        var known = new Dictionary<(int, int), double>();
        double ErrorAt((int Drive, int Bias) strides) => known.TryGetValue(strides, out var error)
            ? error
            : known[strides] = Error(start(Math.Pow(Stride, strides.Drive), Math.Pow(Stride, strides.Bias)));

        (int Drive, int Bias)[] moves = movesBias ? [(0, 1), (0, -1), (-1, 0), (1, 0)] : [(-1, 0), (1, 0)];
        (int Drive, int Bias) Walk((int Drive, int Bias) at)
        {
            for (var (turn, failures) = (0, 0); failures < moves.Length;)
            {
                var next = (Drive: at.Drive + moves[turn].Drive, Bias: at.Bias + moves[turn].Bias);

                // Where the device diverges, a weaker drive is the only lead.
                var isWeaker = next.Drive + next.Bias < at.Drive + at.Bias;
                var isBetter = Math.Max(Math.Abs(next.Drive), Math.Abs(next.Bias)) <= MostStrides
                    && (double.IsFinite(ErrorAt(at)) ? ErrorAt(next) < gain * ErrorAt(at) : isWeaker);
                (at, failures, turn) = isBetter ? (next, 0, turn) : (at, failures + 1, (turn + 1) % moves.Length);
            }

            return at;
        }

        // A task that needs a product of inputs shows no gain until the drive is much stronger.
        var at = Walk((0, 0));
        for (var leap = 2; leap < MostStrides && ErrorAt(at) > Poor; leap++)
        {
            at = ErrorAt((leap, 0)) < GainBeforeRule * ErrorAt(at) ? Walk((leap, 0)) : at;
        }

        return double.IsFinite(ErrorAt(at)) ? (Math.Pow(Stride, at.Drive), Math.Pow(Stride, at.Bias)) : (1, 1);
    }

    /// <summary>
    /// A rule works for the readout that Adam has learned. Where the samples are much alike, that one is far behind
    /// the closed form, which may then have had more use for the start.
    /// </summary>
    /// <returns>The share of the way from the start to the trained weights that does best.</returns>
    public double BestShare(Weights start, Weights trained)
    {
        var (best, least) = (1.0, Error(trained));
        foreach (var share in (double[])[0.3, 0.1, 0.03])
        {
            if (Error(start.Toward(trained, share)) is var error && error < Gain * least)
            {
                (best, least) = (share, error);
            }
        }

        return best;
    }

    // The first rows; or labelled series from all over, since a file may be sorted by class.
    private static Examples Some(TrainingJob job)
    {
        var (train, stream, series) = (job.Train, job.Architecture.Schema.Stream!, job.Train.Series!.Count);
        var count = (int)Math.Min(series, Math.Max(FewestSeries, (long)series * MostRows / train.Count));
        return stream.LabelsSeries
            ? train.SelectSeries(Split.Evenly(series, count))
            : train.First(MostRows + stream.Washout);
    }

    private double Error(Weights weights)
    {
        try
        {
            network.Load(weights);
            return readout.ValidationError() + Exact;
        }
        catch (DivergedException)
        {
            return double.PositiveInfinity;
        }
    }
}
