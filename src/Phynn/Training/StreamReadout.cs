using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;

namespace Phynn.Training;

/// <summary>
/// A stream's readout in closed form. Its penalty is the one that does best on the last fifth of the training rows, or
/// on each fifth of the labelled series in turn, when fitted to the rest. Then it is fitted to them all.
/// </summary>
internal sealed class StreamReadout(
    TrainingJob job, PhysicalNetwork network, IDevice device, TargetScale scale, CancellationToken cancellation)
{
    private const int HeldOutOneIn = 5;

    // With more samples than this, one fifth of the labelled series is held out, and not each in turn.
    private const int MostSamplesToRotate = 256;

    private const int Finer = 2;

    // Penalties fall by this factor, from ten times the samples' variance.
    private const double Stride = 10;

    // Of the samples' variance, where the data are too few to choose by.
    private const double UsualPenalty = 1e-4;

    private readonly ReadoutSums sums = new(network, scale);
    private readonly Evaluation[] evaluations =
        [.. Devices(job, network, device).Select(one => new Evaluation(network, one))];
    private readonly RandomStream random = RandomStream.For(job.Settings.Seed, "training");
    private readonly Cholesky?[] factors = new Cholesky?[network.Workers.Threads];

    // The place of the penalty that was chosen last.
    private int? best;

    private DataSchema Schema => job.Architecture.Schema;

    private Examples Train => job.Train;

    /// <summary>The error on the held-out part, at the best penalty. It changes nothing.</summary>
    public double ValidationError() => Choose(Gather()).Error;

    /// <summary>Sets the network's readout.</summary>
    /// <returns>The penalty, and for quantities the loss on the training part.</returns>
    public (double Penalty, BatchResult Squares) Fit()
    {
        var parts = Gather();
        var (penalty, all) = (job.Settings.Ridge ?? Choose(parts).Penalty, Equations(parts));
        var error = all.Error(RidgeRegression.Set(network, all, penalty));
        return (penalty, new BatchResult((int)all.Count, all.Count * error / 2, 0, double.NaN));
    }

    /// <summary>Plays the training part again, for the loss and the accuracy of its classes.</summary>
    public BatchResult Classify(Loss loss)
    {
        if (!Schema.Stream!.LabelsSeries)
        {
            return RidgeRegression.Tally(network, loss, stages => Play(0, .., stages));
        }

        var (series, scores) = Scoring.Scored(Schema, Train, evaluations[0].Scores(Train, scale, random, cancellation));
        var (chances, labels) = (Scoring.Probabilities(scores, Schema.Outputs), series.Labels!);
        return new BatchResult(
            series.Count,
            labels.Select((label, i) => -Math.Log(Math.Max(chances[(i * Schema.Outputs) + label], 1e-19))).Sum(),
            Scoring.Classes(scores, Schema.Outputs).Where((named, i) => named == labels[i]).Count(),
            double.NaN);
    }

    // Left to itself, a small penalty finds a use for the error of the simulator's step, and the readout then fails on
    // any other step. So it is fitted to a finer one too, and learns to ignore that error.
    private static IDevice[] Devices(TrainingJob job, PhysicalNetwork network, IDevice device) =>
        job is { Device: null, Settings.Ridge: null }
            && network.Track.Channels.Setup is var setup && setup.Substeps <= setup.MostSubsteps / Finer
            ? [device, network.Simulator([], Finer)]
            : [device];

    [MethodImpl(Simd.Hot)]
    private NormalEquations Equations(params double[][] parts)
    {
        var products = parts.Length > 1 ? sums.Zeros() : parts[0];
        for (var part = 0; parts.Length > 1 && part < parts.Length; part++)
        {
            for (var i = 0; i < products.Length; i++)
            {
                products[i] += parts[part][i];
            }
        }

        return new(products, network.Readout.Samples, Schema.Outputs, discriminates: Train.Labels is not null);
    }

    private void Play(int on, Range rows, Stage[] stages) => evaluations[on].Run(
        Train, job.Pieces(rows), random.Fork(-1 - on).Fork(rows.Start.Value), stages, cancellation);

    // The sums of each part of the training data: the rest and then the one that is held out, or each fifth.
    private double[][] Gather()
    {
        var rotates = Schema.Stream!.LabelsSeries && network.Readout.Samples <= MostSamplesToRotate;
        double[][] parts = [.. Enumerable.Range(0, rotates ? HeldOutOneIn : 2).Select(_ => sums.Zeros())];
        for (var on = 0; on < evaluations.Length; on++)
        {
            if (Schema.Stream.LabelsSeries)
            {
                AddSeries(on, parts);
                continue;
            }

            var edge = Train.Count - (Train.Count / HeldOutOneIn);
            Play(on, ..edge, sums.AddTo(parts[0]));
            Play(on, edge.., sums.AddTo(parts[1]));
        }

        return parts;
    }

    // The mean of a series' scores is the score of its mean samples, so those are what is fitted.
    private void AddSeries(int on, double[][] parts)
    {
        var (means, counts) = MeanSamples(on);
        var firsts = Train.Select([.. Enumerable.Range(0, counts.Length).Select(Train.Series!.Start)]);
        var fifths = Enumerable.Range(0, counts.Length).Where(series => counts[series] > 0)
            .OrderBy(series => firsts.Labels?[series] ?? 0).Index()
            .GroupBy(place => place.Index % HeldOutOneIn, place => place.Item);
        foreach (var fifth in fifths)
        {
            sums.Add(parts[Math.Max(0, fifth.Key + parts.Length - HeldOutOneIn)], means, firsts, [.. fifth]);
        }
    }

    private (float[] Means, int[] Counts) MeanSamples(int on)
    {
        var (series, samples) = (Train.Series!, network.Readout.Samples);
        var totals = new double[MemoryLimit.RequireArray(
            (double)series.Count * samples, sizeof(double), "The series' mean samples", "Read out fewer samples.")];
        var (counts, row) = (new int[series.Count], new float[samples]);
        Play(on, .., [new BatchStage(Add)]);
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

    private (double Penalty, double Error) Choose(double[][] parts)
    {
        var trials = Enumerable.Range(0, parts.Length).Skip(parts.Length > 2 ? 0 : 1)
            .Select(held => (Kept: Equations([.. parts.Where((_, i) => i != held)]), HeldOut: Equations(parts[held])))
            .Where(trial => trial is { Kept.Count: > 1, HeldOut.Count: > 0 } && double.IsFinite(trial.Kept.MeanSquare))
            .ToList();
        if (trials.Count == 0)
        {
            return (UsualPenalty * Equations(parts).Variance, double.PositiveInfinity);
        }

        var least = RidgeRegression.LeastPenalty(trials[0].Kept);
        List<double> penalties = [Math.Max(least, job.Settings.Ridge ?? Stride * trials[0].Kept.Variance)];
        while (job.Settings.Ridge is null && penalties[^1] / Stride >= least)
        {
            penalties.Add(penalties[^1] / Stride);
        }

        var errors = new double?[penalties.Count];
        double ErrorAt(int index, int thread) => trials.Average(trial =>
            trial.Kept.Solve(penalties[index], factors[thread] ??= new(network.Readout.Samples)) is { } map
                ? trial.HeldOut.Error(map)
                : double.PositiveInfinity);

        // The first choice tries them all. A later one starts beside the last, and walks while the error falls.
        while (Enumerable.Range(0, errors.Length)
            .Where(i => errors[i] is null && Math.Abs(i - Math.Min(best ?? i, errors.Length - 1)) <= 1)
            .ToList() is { Count: > 0 } open)
        {
            network.Workers.For(open.Count, (i, thread) => errors[open[i]] = ErrorAt(open[i], thread));
            best = Enumerable.Range(0, errors.Length).Where(i => errors[i] is not null).MinBy(i => errors[i]);
        }

        return (penalties[best!.Value], errors[best.Value]!.Value);
    }
}
