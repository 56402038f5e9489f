using Phynn.Numerics;

namespace Phynn.Benchmarks;

/// <summary>Epochs of the published loop, beside the peers and beside Phynn itself on less hardware.</summary>
internal static class Epochs
{
    // NumPy and PyTorch take minutes for an epoch, so they run a part of one, and the time is scaled up.
    private const int ScriptBatches = 15;

    private static readonly string[] Methods = ["dfa", "adjoint"];

    /// <summary>The C peer's runs are short on the coarse grid, so it gets several.</summary>
    public static PeerTiming InC(Bench bench, Work work) =>
        bench.Peers.Best("c", work, runs: work.StepsPerDelay == Work.CoarseSteps ? 3 : 1);

    public static void OnCoarseGrid(Bench bench) => OnMnist(bench, Work.CoarseSteps);

    public static void OnPublishedGrid(Bench bench) => OnMnist(bench, Work.PublishedSteps);

    public static void OnFashion(Bench bench) =>
        BesideC(bench, "Fashion-MNIST", new Work(bench.Fashion, Work.PublishedSteps, "dfa"), Target.AtLeast(2.2));

    public static void BesideScripts(Bench bench)
    {
        foreach (var (peer, method) in new[] { ("NumPy", "dfa"), ("NumPy", "adjoint"), ("PyTorch", "adjoint") })
        {
            var work = new Work(bench.Mnist, Work.PublishedSteps, method);
            var theirs = bench.Peers.Best(peer == "NumPy" ? "numpy" : "torch", work, batches: ScriptBatches);
            var ours = bench.Tool.Train(work, bench.Threads).EpochSeconds;
            Table.Ratio(
                $"MNIST epoch, {work.Label}",
                Table.Time(ours),
                $"{theirs.Describe(peer)}, from {ScriptBatches} batches",
                theirs.Seconds / ours);
        }
    }

    public static void ByThreads(Bench bench)
    {
        var work = new Work(bench.Mnist, Work.PublishedSteps, "dfa");
        var (one, two) = (bench.Tool.Train(work, 1).EpochSeconds, bench.Tool.Train(work, 2).EpochSeconds);
        var label = $"two threads, {work.Label}";
        Table.Ratio(label, Table.Time(two), $"one thread {Table.Time(one)}", one / two, Target.AtLeast(1.8));
    }

    public static void ByWidth(Bench bench)
    {
        foreach (var steps in new[] { Work.CoarseSteps, Work.PublishedSteps })
        {
            var work = new Work(bench.Mnist, steps, "dfa");
            var theirs = InC(bench, work);
            var ours = bench.Tool.Train(work, bench.Threads, VectorWidth.Bits256).EpochSeconds;
            var label = $"256-bit vectors, {work.Label}";
            Table.Ratio(label, Table.Time(ours), theirs.Describe("C at full width"), theirs.Seconds / ours);
        }
    }

    private static void OnMnist(Bench bench, int steps)
    {
        Work[] works = [.. Methods.Select(method => new Work(bench.Mnist, steps, method))];
        foreach (var work in works)
        {
            BesideC(bench, "MNIST", work, Target.AtLeast(3));
        }

        var ours = works.Max(work => bench.Tool.Train(work, bench.Threads).Process.PeakBytes);
        var theirs = works.Min(work => InC(bench, work).PeakBytes);
        Table.Row(
            $"peak memory of the process, {steps} steps",
            Table.Size(ours),
            $"C {Table.Size(theirs)}",
            target: Target.AtMost(400, " MB").Verdict(ours / 1e6));
    }

    private static void BesideC(Bench bench, string data, Work work, Target target)
    {
        var theirs = InC(bench, work);
        var ours = bench.Tool.Train(work, bench.Threads).EpochSeconds;
        Table.Ratio(
            $"{data} epoch, {work.Label}", Table.Time(ours), theirs.Describe("C"), theirs.Seconds / ours, target);
    }
}
