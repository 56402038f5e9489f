namespace Phynn.Tests.Runs;

/// <summary>
/// A training that takes milliseconds, with noise and augmentation so that every random stream is in play.
/// </summary>
internal static class SmallRun
{
    public const int BatchesPerEpoch = 5;

    public static Experiment Experiment { get; } = Experiment.Parse("""
        [parameters]
        beta = { value = 3, train = true }
        sigma = 0.01

        [time]
        step = "tau_D/48"

        [training]
        epochs = 3
        batch = 32

        [feedback]
        terms = 16

        [data]
        train_limit = 150
        test_limit = 60
        shift = 0.5
        """);

    public static Dataset Data { get; } = Experiment.LoadData();

    public static TrainingOptions Options { get; } = new() { Threads = 1 };

    public static TrainingResult Result => field ??= Experiment.Train(Data, Options);

    /// <summary>
    /// Hears of progress on the training thread, where <see cref="Progress{T}"/> would hear of it later.
    /// </summary>
    public sealed class Watcher(Action<TrainingProgress> report) : IProgress<TrainingProgress>
    {
        public void Report(TrainingProgress value) => report(value);
    }
}
