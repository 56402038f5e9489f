using Phynn.Numerics;

namespace Phynn.Benchmarks;

/// <summary>A finished "phynn train".</summary>
internal sealed record Training(Child Process)
{
    /// <summary>The median over the epochs of the time spent training.</summary>
    public double EpochSeconds => Bench.Median(
        Process.Json.GetProperty("epochs").EnumerateArray().Select(epoch => epoch.GetProperty("seconds").GetDouble()));

    /// <summary>The time spent training in all the epochs.</summary>
    public double Seconds =>
        Process.Json.GetProperty("epochs").EnumerateArray().Sum(epoch => epoch.GetProperty("seconds").GetDouble());

    public double Nmse => Process.Json.GetProperty("test_nmse").GetDouble();

    public double Accuracy => Process.Json.GetProperty("test_accuracy").GetDouble();
}

/// <summary>Runs the phynn command as a user would, in a process of its own.</summary>
internal sealed class Tool(string? installed, string folder)
{
    private readonly Dictionary<(Work, int, VectorWidth), Training> timings = [];

    public string Description => installed ?? "this build, which is not precompiled";

    /// <summary>The command, before its arguments.</summary>
    public string[] Command => installed is null ? ["dotnet", Bench.Beside("", "Phynn.Cli.dll")] : [installed];

    public Training Train(string[] arguments, VectorWidth? width = null)
    {
        var run = Path.Combine(folder, "run");
        var child = Child.Run(
            [.. Command, "train", .. arguments, "--out", run, "--json", "--quiet"],
            ("PHYNN_VECTOR_BITS", $"{(int)(width ?? Simd.DefaultWidth())}"));
        Directory.Delete(run, recursive: true);
        return new Training(child);
    }

    /// <summary>The peers' work, measured once however many sections ask.</summary>
    public Training Train(Work work, int threads, VectorWidth? width = null)
    {
        var key = (work, threads, width ?? Simd.DefaultWidth());
        if (!timings.TryGetValue(key, out var training))
        {
            timings[key] = training = Train(
                [
                    "paper", "--data", work.Data, "--method", work.Method, "--threads", $"{threads}",
                    "--epochs", work.StepsPerDelay == Work.CoarseSteps ? "15" : "3",
                    "--set", $"time.step=tau_D/{work.StepsPerDelay}",
                ],
                width);
        }

        return training;
    }
}
