using Phynn.Numerics;
using Phynn.Training;

namespace Phynn.Benchmarks;

/// <summary>How time and memory grow with the size of a run, and with its length.</summary>
internal static class Growth
{
    private const int Factor = 10;

    private static readonly Size Small = new(StepsPerDelay: 784, Examples: 6000, Features: 784);

    // The factor, and a fifth more for noise and for data that outgrow a cache.
    private static readonly Target Linear = Target.AtMost(12);

    public static void Scaling(Bench bench)
    {
        using var workers = new Workers(bench.Threads);
        var small = Measure(Small, workers);
        (string, Size)[] larger =
        [
            ("steps", Small with { StepsPerDelay = Factor * Small.StepsPerDelay }),
            ("examples", Small with { Examples = Factor * Small.Examples }),
            ("features", Small with { Features = Factor * Small.Features }),
        ];
        foreach (var (name, size) in larger)
        {
            var large = Measure(size, workers);
            var (time, memory) = (large.Seconds / small.Seconds, large.Bytes / small.Bytes);
            var work = $"ten times the {name}";
            Table.Ratio($"{work}: epoch", Table.Time(large.Seconds), Table.Time(small.Seconds), time, Linear);
            Table.Ratio($"{work}: memory", Table.Size(large.Bytes), Table.Size(small.Bytes), memory, Linear);
        }
    }

    public static void Allocation(Bench bench)
    {
        const int First = 100;
        const int Last = 300;
        using var workers = new Workers(bench.Threads);
        var data = Synthetic.Of(100 * Last, 784);
        foreach (var method in new[] { "dfa", "adjoint" })
        {
            var experiment = Loop(Work.CoarseSteps).With("training.method", method).With("data.shift", 2);
            var (before, after) = (0L, 0L);
            void Count(TrainingProgress progress)
            {
                if (progress is { Updates: First or Last, Finished: null })
                {
                    (before, after) = (after, GC.GetTotalAllocatedBytes(precise: true));
                }
            }

            new Trainer(experiment.Job(data), workers).RunEpoch(Count, CancellationToken.None);
            var bytes = (double)(after - before) / (Last - First);
            Table.Row(
                $"allocated for each augmented batch, {(method == "dfa" ? "DFA" : method)}",
                $"{bytes:0.##} bytes",
                target: Target.AtMost(0, " bytes").Verdict(bytes));
        }
    }

    private static Experiment Loop(int stepsPerDelay) =>
        Experiment.Load("paper").With("time.step", $"tau_D/{stepsPerDelay}");

    /// <summary>The median epoch, and the live memory of the data and the trainer.</summary>
    private static (double Seconds, double Bytes) Measure(Size size, Workers workers)
    {
        var before = GC.GetTotalMemory(forceFullCollection: true);
        var data = Synthetic.Of(size.Examples, size.Features);
        var trainer = new Trainer(Loop(size.StepsPerDelay).Job(data), workers);
        var epochs = size == Small ? 15 : 3;
        var seconds = Bench.Median(Enumerable.Range(0, epochs).Select(_ => trainer.RunEpoch(null, default).Seconds));
        var bytes = GC.GetTotalMemory(forceFullCollection: true) - before;
        GC.KeepAlive(trainer);
        return (seconds, bytes);
    }

    private sealed record Size(int StepsPerDelay, int Examples, int Features);
}
