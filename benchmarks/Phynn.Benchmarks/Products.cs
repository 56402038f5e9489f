using System.Diagnostics;
using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;

namespace Phynn.Benchmarks;

/// <summary>The mask's two products on dense inputs, against the processor's peak.</summary>
internal static class Products
{
    private const int Rows = Work.PublishedSteps;
    private const int Features = 784;
    private const int Batch = 100;
    private const int Batches = 300;

    public static void Run(Bench bench)
    {
        using var workers = new Workers(bench.Threads);
        var data = Synthetic.Of(Batch * Batches, Features);
        var inputs = new InputBatch(Batch, Scaling.Learn(data.Train, data.Schema), workers);
        inputs.Expect(data.Train);
        var mask = new Mask(Rows, Features, workers);
        var (drive, gradient) = (new LaneArray(Batch, Rows), new LaneArray(Batch, Rows));
        LaneMath.FillNormal(workers.Width, RandomStream.For(0, "gradient"), gradient.Values.Span);
        var order = new int[data.Train.Count];
        RandomStream.For(0, "order").Permutation(order);

        List<double> encoding = [], updating = [], peaks = [];
        for (var batch = 0; batch < Batches; batch++)
        {
            peaks.Add(Peak.Flops(workers));
            var start = Stopwatch.GetTimestamp();
            inputs.Load(data.Train, order.AsSpan(batch * Batch, Batch), null, default);
            mask.Encode(inputs, drive);
            var middle = Stopwatch.GetTimestamp();
            mask.Update(inputs, gradient, new AdamStep(1e-3f, 0, batch + 1));
            updating.Add(Stopwatch.GetElapsedTime(middle).TotalSeconds);
            encoding.Add(Stopwatch.GetElapsedTime(start, middle).TotalSeconds);
        }

        var peak = Bench.Median(peaks);
        Print($"dense mask product, {Rows} × {Features} × {Batch}", encoding, peak, Target.AtLeast(85, "%"));
        Print("its update, with Adam's time but not its work", updating, peak, null);
    }

    private static void Print(string work, List<double> seconds, double peak, Target? target)
    {
        var flops = 2.0 * Rows * Features * Batch / Bench.Median(seconds);
        var percent = 100 * flops / peak;
        var verdict = target?.Verdict(percent) ?? "";
        Table.Row(work, $"{flops / 1e9:F0} GFLOP/s", $"peak {peak / 1e9:F0} GFLOP/s", $"{percent:F1}%", verdict);
    }
}
