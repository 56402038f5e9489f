namespace Phynn.Benchmarks;

/// <summary>An epoch of the published loop: batches of 100, three delays, and the images' 784 inputs.</summary>
internal sealed record Work(string Data, int StepsPerDelay, string Method)
{
    public const int Batches = 600;
    public const int PublishedSteps = 3136;
    public const int CoarseSteps = 196;

    public string Label => $"{StepsPerDelay} steps, {(Method == "dfa" ? "DFA" : Method)}";
}

internal sealed record PeerTiming(double Seconds, int Threads, long PeakBytes)
{
    public string Describe(string peer) => $"{peer} {Table.Time(Seconds)}, {Table.Threads(Threads)}";
}

/// <summary>Runs the same training in C, NumPy or PyTorch.</summary>
internal sealed class Peers(string python, int cores)
{
    private readonly Dictionary<(string, Work), PeerTiming> timings = [];

    /// <summary>The peer's fastest epoch, of so many runs on one thread and as many on all cores.</summary>
    public PeerTiming Best(string peer, Work work, int runs = 1, int batches = Work.Batches)
    {
        if (!timings.TryGetValue((peer, work), out var best))
        {
            timings[(peer, work)] = best = new[] { cores, 1 }.Distinct()
                .SelectMany(threads => Enumerable.Range(0, runs).Select(_ => Run(peer, work, batches, threads)))
                .MinBy(timing => timing.Seconds)!;
        }

        return best;
    }

    /// <summary>The echo state network's fastest training, chosen in the same way, and its test score.</summary>
    public (PeerTiming Timing, double Nmse) EchoState(string train, string test, int nodes, int runs) =>
        new[] { cores, 1 }.Distinct().SelectMany(threads => Enumerable.Range(0, runs).Select(_ =>
        {
            var child = Script(threads, "esn.py", train, test, "--nodes", $"{nodes}");
            var timing = new PeerTiming(child.Json.GetProperty("seconds").GetDouble(), threads, child.PeakBytes);
            return (Timing: timing, child.Json.GetProperty("test_nmse").GetDouble());
        })).MinBy(run => run.Timing.Seconds);

    private Child Script(int threads, string name, params string[] arguments) => Child.Run(
        [python, Bench.Beside("peers", name), .. arguments],
        ("OPENBLAS_NUM_THREADS", $"{threads}"),
        ("OMP_NUM_THREADS", $"{threads}"));

    private PeerTiming Run(string peer, Work work, int batches, int threads)
    {
        var child = Script(
            threads, "peers.py", peer, work.Data, "--method", work.Method,
            "--steps-per-delay", $"{work.StepsPerDelay}", "--batches", $"{batches}", "--no-test");
        return new PeerTiming(child.Json.GetProperty("seconds_per_epoch").GetDouble(), threads, child.PeakBytes);
    }
}
