using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Simulation;
using Phynn.Training;

namespace Phynn.Tests.Training;

/// <summary>Small training jobs on made-up data: 5 features, with 3 classes or 2 targets.</summary>
internal static class Jobs
{
    public const int Features = 5;

    public static TestSystem Loop { get; } =
        TestSystem.Optoelectronic.WithTime("step = tau_D/23").WithParameters("tau_L = 80 us");

    public static TrainingJob Classes(Setup setup, Method method, int count = 150) =>
        Job(setup, method, count, regression: false);

    public static TrainingJob Regression(Setup setup, Method method, int count = 150) =>
        Job(setup, method, count, regression: true);

    public static float[] Normals(string purpose, int count, double spread) =>
        [.. Enumerable.Range(0, count).Select(i => (float)(spread * RandomStream.For(0, purpose).Normal(i)))];

    public static TrainingJob With(this TrainingJob job, Func<TrainingSettings, TrainingSettings> change) =>
        job with { Settings = change(job.Settings) };

    /// <summary>The same job from weights in which nothing is uniform or zero.</summary>
    public static TrainingJob FromRandomWeights(this TrainingJob job)
    {
        var start = Weights.Start(job.Architecture, maskSpread: 0.15, seed: 0);
        return job with
        {
            Start = start with
            {
                Controls = start.Controls.ToDictionary(
                    control => control.Key,
                    control =>
                        control.Value.Zip(Normals(control.Key, control.Value.Length, 0.1), (a, b) => a + b).ToArray()),
                Readout = Normals("readout", start.Readout.Length, 0.1),
                Bias = [.. Normals("bias", start.Bias.Length, 0.1)],
            },
        };
    }

    public static Trainer Train(this TrainingJob job, int threads = 1)
    {
        using var workers = new Workers(threads);
        var trainer = new Trainer(job, workers);
        while (!trainer.Finished)
        {
            trainer.RunEpoch(null, CancellationToken.None);
        }

        return trainer;
    }

    /// <summary>
    /// The gradients of all the examples as one batch, read from Adam's first moment, which is a tenth of them.
    /// </summary>
    public static Dictionary<string, double[]> Gradients(this TrainingJob job) =>
        job.With(settings => settings with { Epochs = 1, Batch = job.Train.Count }).Train().Save().Arrays
            .Where(array => array.Key.StartsWith("m_", StringComparison.Ordinal))
            .ToDictionary(array => array.Key.Split('_')[^1], array => array.Value.Select(m => 10.0 * m).ToArray());

    public static float[] Flat(this Weights weights) =>
        [.. weights.Mask, .. weights.Controls.Concat(weights.Parameters)
            .SelectMany(pair => pair.Value), .. weights.Readout, .. (float[])weights.NarrowestBias];

    private static TrainingJob Job(Setup setup, Method method, int count, bool regression)
    {
        var schema = regression
            ? new DataSchema { Task = TaskKind.Regression, Features = Features, TargetNames = ["a", "b"] }
            : new DataSchema { Task = TaskKind.Classification, Features = Features, Classes = ["a", "b", "c"] };
        var scaling = new Scaling(new float[Features], [.. Enumerable.Repeat(1f, Features)]);

        // Nothing is left to be measured, so the gradients are those of the plain formulas.
        var settings = new TrainingSettings
        {
            Method = method,
            Epochs = 3,
            Batch = 37,
            LabelSmoothing = 0,
            WeightDecay = 0,
            DriveSpread = 0.1,
            ControlRate = 0.02,
            Standardise = false,
            Feedback = new() { Readout = false },
        };
        return new TrainingJob(
            new Architecture(setup, schema, scaling), settings, Made("train", count, regression),
            Made("test", 101, regression));
    }

    private static Examples Made(string purpose, int count, bool regression)
    {
        var values = Normals(purpose, count * Features, 1);
        var rows = values.Chunk(Features).ToList();
        return regression
            ? new Examples(
                values,
                count,
                Features,
                targets: [.. rows.SelectMany(x => new[] { 500 + (100 * x[0]), (x[1] + x[2]) / 1000 })])
            : new Examples(values, count, Features, labels: [.. rows.Select(x => Array.IndexOf(x, x[..3].Max()))]);
    }
}
