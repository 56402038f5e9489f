namespace Phynn.Tests.Training;

/// <summary>A small ring, written out by hand, and series for it.</summary>
internal static class Streams
{
    public const int Nodes = 12;
    public const double Gain = 0.6;

    public static Experiment Ring { get; } =
        Experiment.Load("reservoir").With("N", Nodes).With("alpha", Gain).With("training.checks", false);

    public static TrainingOptions Quiet => new() { Threads = 1, Listener = new HeardNotices() };

    public static double[] White(int rows, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, rows).Select(_ => (2 * random.NextDouble()) - 1)];
    }

    /// <summary>y[k] = u[k−2] + u[k]·u[k−1], which needs both a memory and a nonlinearity.</summary>
    public static double[] Mixed(double[] u) =>
        [.. u.Select((now, k) => u.ElementAtOrDefault(k - 2) + (now * u.ElementAtOrDefault(k - 1)))];

    public static Dataset Mixing(int rows = 1500) => Dataset.FromSeries(White(rows, 1), Mixed(White(rows, 1)));

    /// <summary>The ring's value after each step of a waveform, from rest.</summary>
    public static double[] Respond(IEnumerable<double> waveform)
    {
        var x = new List<double>();
        foreach (var u in waveform)
        {
            x.Add(Math.Sin((Gain * x.ElementAtOrDefault(x.Count - Nodes - 1)) + u));
        }

        return [.. x];
    }

    /// <summary>The samples of each frame, for a series of one channel.</summary>
    public static double[][] Samples(Model model, double[] series) => [.. Respond(
        from value in series
        from node in Enumerable.Range(0, Nodes)
        select (model.Mask.Span[node] * (value - model.Offset.Span[0]) * model.Scale.Span[0])
            + model.Controls["u"].Span[node]).Chunk(Nodes)];

    public static double[] Scores(Model model, double[] series, int output = 0) =>
        [.. Samples(model, series).Select(frame => model.Bias.Span[output]
            + frame.Select((x, node) => x * model.Readout.Span[(output * Nodes) + node]).Sum())];

    /// <summary>The ring as a bench, which starts from rest whenever it plays.</summary>
    public sealed class Bench(bool readoutOnly) : IDevice
    {
        public Recording Recording => new(["x"], readoutOnly);

        public void Run(Waveforms waveforms, Traces traces, CancellationToken cancellation)
        {
            var played = new float[waveforms.Grid.TotalSteps];
            for (var example = 0; example < waveforms.Examples; example++)
            {
                waveforms.ReadPlayed("u", example, played);
                traces.Write("x", example, [.. Respond(played.Select(u => (double)u)).Select(x => (float)x)]);
            }
        }
    }
}
