using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Training;

/// <summary>
/// A stream's readout in closed form. Its penalty is the one that does best on the last fifth of the training rows, or
/// on every fifth labelled series, when fitted to the rest. Then it is fitted to them all.
/// </summary>
internal sealed class StreamReadout(
    TrainingJob job, PhysicalNetwork network, IDevice device, TargetScale scale, CancellationToken cancellation)
{
    private const int HeldOutOneIn = 5;

    // Penalties fall by this factor, from ten times the samples' variance.
    private const double Stride = 10;

    // Of the samples' variance, where the data are too few to choose by.
    private const double UsualPenalty = 1e-4;

    private readonly ReadoutSums sums = new(network, scale);
    private readonly Evaluation evaluation = new(network, device);
    private readonly RandomStream random = RandomStream.For(job.Settings.Seed, "training");

    private DataSchema Schema => job.Architecture.Schema;

    private Examples Train => job.Train;

    /// <summary>The error on the held-out part, at the best penalty. It changes nothing.</summary>
    public double ValidationError()
    {
        var (kept, heldOut) = Gather();
        return Choose(Equations(kept), Equations(heldOut)).Error;
    }

    /// <summary>Sets the network's readout.</summary>
    /// <returns>The penalty, and for quantities the loss on the training part.</returns>
    public (double Penalty, BatchResult Squares) Fit()
    {
        var (products, heldOut) = Gather();
        var penalty = job.Settings.Ridge ?? Choose(Equations(products), Equations(heldOut)).Penalty;
        for (var i = 0; i < products.Length; i++)
        {
            products[i] += heldOut[i];
        }

        var all = Equations(products);
        var error = all.Error(RidgeRegression.Set(network, all, penalty));
        return (penalty, new BatchResult((int)all.Count, all.Count * error / 2, 0, double.NaN));
    }

    /// <summary>Plays the training part again, for the loss and the accuracy of its classes.</summary>
    public BatchResult Classify(Loss loss)
    {
        if (!Schema.Stream!.LabelsSeries)
        {
            return RidgeRegression.Tally(network, loss, stages => Play(.., 0, stages));
        }

        var (series, scores) = Scoring.Scored(Schema, Train, evaluation.Scores(Train, scale, random, cancellation));
        var (chances, labels) = (Scoring.Probabilities(scores, Schema.Outputs), series.Labels!);
        return new BatchResult(
            series.Count,
            labels.Select((label, i) => -Math.Log(Math.Max(chances[(i * Schema.Outputs) + label], 1e-19))).Sum(),
            Scoring.Classes(scores, Schema.Outputs).Where((named, i) => named == labels[i]).Count(),
            double.NaN);
    }

    private NormalEquations Equations(double[] products) =>
        new(products, network.Readout.Samples, Schema.Outputs, discriminates: Train.Labels is not null);

    private void Play(Range rows, int occasion, Stage[] stages) =>
        evaluation.Run(Train, job.Pieces(rows), random.Fork(-1 - occasion), stages, cancellation);

    private (double[] Kept, double[] HeldOut) Gather()
    {
        var (kept, heldOut) = (sums.Zeros(), sums.Zeros());
        if (!Schema.Stream!.LabelsSeries)
        {
            var edge = Train.Count - (Train.Count / HeldOutOneIn);
            Play(..edge, 0, sums.AddTo(kept));
            Play(edge.., 1, sums.AddTo(heldOut));
            return (kept, heldOut);
        }

        // The mean of a series' scores is the score of its mean samples, so those are what is fitted.
        var (means, counts) = MeanSamples();
        var firsts = Train.Select([.. Enumerable.Range(0, counts.Length).Select(Train.Series!.Start)]);
        var parts = Enumerable.Range(0, counts.Length).Where(series => counts[series] > 0)
            .OrderBy(series => firsts.Labels?[series] ?? 0).Index()
            .ToLookup(place => place.Index % HeldOutOneIn == HeldOutOneIn - 1, place => place.Item);
        sums.Add(kept, means, firsts, [.. parts[false]]);
        sums.Add(heldOut, means, firsts, [.. parts[true]]);
        return (kept, heldOut);
    }

    private (float[] Means, int[] Counts) MeanSamples()
    {
        var (series, samples) = (Train.Series!, network.Readout.Samples);
        var totals = new double[MemoryLimit.RequireArray(
            (double)series.Count * samples, sizeof(double), "The series' mean samples", "Read out fewer samples.")];
        var (counts, row) = (new int[series.Count], new float[samples]);
        Play(.., 0, [new BatchStage(Add)]);
        return ([.. totals.Select((total, i) => (float)(total / Math.Max(1, counts[i / samples])))], counts);

        [MethodImpl(Simd.Hot)]
        void Add(Batch batch)
        {
            for (var example = 0; example < batch.Count; example++)
            {
                if (batch.IsCounted(example))
                {
                    var index = series.Of(batch.Indices.Span[example]);
                    counts[index]++;
                    network.Readout.ReadSamples(example, row);
                    for (var i = 0; i < samples; i++)
                    {
                        totals[(index * samples) + i] += row[i];
                    }
                }
            }
        }
    }

    private (double Penalty, double Error) Choose(NormalEquations kept, NormalEquations heldOut)
    {
        var least = RidgeRegression.LeastPenalty(kept);
        if (kept.Count < 2 || heldOut.Count < 1 || !double.IsFinite(kept.MeanSquare))
        {
            return (UsualPenalty * Math.Max(kept.Variance, heldOut.Variance), double.PositiveInfinity);
        }

        List<double> penalties = [job.Settings.Ridge ?? Math.Max(least, Stride * kept.Variance)];
        while (job.Settings.Ridge is null && penalties[^1] / Stride >= least)
        {
            penalties.Add(penalties[^1] / Stride);
        }

        var (errors, factors) = (new double[penalties.Count], new Cholesky?[network.Workers.Threads]);
        network.Workers.For(errors.Length, (i, thread) =>
        {
            var map = kept.Solve(Math.Max(least, penalties[i]), factors[thread] ??= new(network.Readout.Samples));
            errors[i] = map is null ? double.PositiveInfinity : heldOut.Error(map);
        });
        if (Environment.GetEnvironmentVariable("V") is not null) Console.Error.WriteLine(string.Join(" ", errors.Select(e => e.ToString("G3"))));
        return penalties.Zip(errors).MinBy(trial => trial.Second);
    }
}
