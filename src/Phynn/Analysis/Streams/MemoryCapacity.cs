using MathNet.Numerics.Statistics;
using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Training;

namespace Phynn.Analysis.Streams;

/// <summary>
/// How much of a white input u a linear readout can recall: for each lag k from 0, the squared correlation between
/// u[n − k] and its best readout from frame n, on rows that the readout has not seen. Their sum is at most the number
/// of samples in a frame.
/// </summary>
internal static class MemoryCapacity
{
    private const int MostLags = 1000;
    private const int SpareLags = 10;
    private const int TestRows = 4000;

    // A readout of so many rows for each weight loses a fortieth of what it cannot recall.
    private const int RowsPerSample = 40;
    private const int FewestRowsPerSample = 4;
    private const double MostProducts = 1e11;

    // Chance alone gives a correlation of about 1/√rows, and one within so many of those counts as none.
    private const double Sigmas = 3;

    /// <param name="resolved">A stream, with its drive, its bias and its memory settled. Its data are not used.</param>
    /// <param name="drive">The rms of the drive.</param>
    /// <param name="workers">The threads to use.</param>
    /// <param name="cancellation">Stops after a batch.</param>
    /// <returns>The curve, up to the last lag that is recalled at all.</returns>
    public static double[] Of(TrainingJob resolved, double drive, Workers workers, CancellationToken cancellation)
    {
        var (setup, memory) = (resolved.Architecture.Setup, resolved.Architecture.Memory);
        var lags = Math.Min(MostLags, (2 * memory) + SpareLags);
        var rows = (int)Math.Clamp(
            MostProducts / Math.Pow(setup.Samples + lags, 2),
            FewestRowsPerSample * setup.Samples,
            Math.Max(TestRows, RowsPerSample * setup.Samples));
        var schema = new DataSchema
        {
            Task = TaskKind.Regression,
            Features = 1,
            TargetNames = [.. Enumerable.Range(0, lags).Select(lag => $"{lag}")],
            Stream = new StreamShape(0, false),
        };
        var job = new TrainingJob(
            new Architecture(setup, schema, new Scaling([0], [1])).With(lags, lags),
            resolved.Settings with { Method = Rules.Method.Elm, MaskSpread = drive, Ridge = null, Standardise = false },
            White(lags + rows, lags, "to fit"),
            White(lags + TestRows, lags, "to test"));
        MemoryNeed.Require(MemoryNeed.Of(job, workers.Threads));

        var (network, scale) = (job.NewNetwork(workers), TargetScale.None(lags));
        var simulator = network.Simulator([]);
        network.Load(job.StartWeights());
        new StreamReadout(job, network, simulator, scale, cancellation).Fit();
        var recalled = new Evaluation(network, simulator)
            .Scores(job.Test, scale, RandomStream.For(job.Settings.Seed, "testing"), cancellation);

        IEnumerable<double> Column(float[] table, int lag) =>
            Enumerable.Range(lags, TestRows).Select(row => (double)table[(row * lags) + lag]);
        double[] curve = [.. Enumerable.Range(0, lags)
            .Select(lag => Correlation.Pearson(Column(recalled, lag), Column(job.Test.Targets!, lag)))
            .Select(r => r > Sigmas / Math.Sqrt(TestRows) ? Math.Min(1, r * r) : 0)];
        return curve[..Math.Min(lags, Array.FindLastIndex(curve, share => share > 0) + 2)];
    }

    // Uniform, with a variance of 1. A row's targets are its own input and those before it.
    private static Examples White(int rows, int lags, string purpose)
    {
        var random = RandomStream.For(0, $"memory capacity {purpose}");
        float[] u = [.. Enumerable.Range(0, rows).Select(row => (float)(Math.Sqrt(12) * (random.Uniform(row) - 0.5)))];
        var targets = new float[MemoryLimit.RequireArray(
            (double)rows * lags, sizeof(float), "The memory capacity", "Read out fewer samples.")];
        for (var i = 0; i < targets.Length; i++)
        {
            targets[i] = u[Math.Max(0, (i / lags) - (i % lags))];
        }

        return new Examples(u, rows, 1, null, targets).InSeries(SeriesBounds.One(rows));
    }
}
