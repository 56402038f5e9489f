using System.Diagnostics;
using Phynn.Data;
using Phynn.Formats;
using Phynn.Numerics;

namespace Phynn.Benchmarks;

/// <summary>The cost of reading a large CSV file, as a whole process, and of warping an image.</summary>
internal static class Loading
{
    private const long FileBytes = 110_000_000;

    public static void Csv(Bench bench)
    {
        // Short cells are the hard case: as floats, they take more room than their text.
        var random = new Random(1);
        Measure(bench, "pixels", 784, csv => csv.Number(random.Next(5) == 0 ? random.Next(256) : 0));
        Measure(bench, "decimals", 20, csv => csv.Number((100 * random.NextSingle()) - 50));
    }

    public static void Warp(Bench bench)
    {
        const int Images = 1000;
        var shape = new ImageShape(1, 28, 28);
        var (pixels, result) = (new byte[Images * shape.Size], new float[shape.Size]);
        new Random(1).NextBytes(pixels);
        var examples = new Examples(pixels, Images, shape.Size);
        var augmentation = new Augmentation(new AugmentationSettings(2, 10, 0.1, 10), shape);
        var seconds = Bench.Median(Enumerable.Range(0, 500).Select(pass =>
        {
            var start = Stopwatch.GetTimestamp();
            for (var i = 0; i < Images; i++)
            {
                augmentation.Read(examples, i, RandomStream.For(pass, "").Fork(i), result);
            }

            return Stopwatch.GetElapsedTime(start).TotalSeconds;
        }));
        Table.Row("warping a 28×28 image, 1 thread", $"{1e6 * seconds / Images:F1} µs");
    }

    private static void Measure(Bench bench, string kind, int features, Action<CsvWriter> writeCell)
    {
        var small = Load(bench, FileBytes / 10, features, writeCell);
        var large = Load(bench, FileBytes, features, writeCell);
        var work = $"a 110 MB CSV of {kind}";
        Table.Row($"{work}: load", Table.Time(large.Seconds), target: Target.AtMost(2, " s").Verdict(large.Seconds));
        Table.Ratio(
            $"{work}: peak memory",
            Table.Size(large.PeakBytes),
            $"the file {Table.Size(FileBytes)}",
            (double)large.PeakBytes / FileBytes,
            Target.AtMost(3));
        Table.Ratio(
            $"{work}: ten times the rows",
            Table.Time(large.Seconds),
            $"a tenth {Table.Time(small.Seconds)}",
            large.Seconds / small.Seconds,
            Target.AtMost(12));
    }

    /// <summary>The median of three runs of "phynn data show", start-up included.</summary>
    private static Child Load(Bench bench, long bytes, int features, Action<CsvWriter> writeCell)
    {
        var path = Path.Combine(bench.Folder, "table.csv");
        using (var text = new StreamWriter(path, append: false))
        {
            var csv = new CsvWriter(text);
            csv.Row(["label", .. Enumerable.Range(1, features).Select(j => $"x{j}")]);
            for (var row = 0; text.BaseStream.Position < bytes; row++)
            {
                csv.Number(row % 10);
                for (var j = 0; j < features; j++)
                {
                    writeCell(csv);
                }

                csv.EndRow();
            }
        }

        var runs = Enumerable.Range(0, 3).Select(_ => Child.Run([.. bench.Tool.Command, "data", "show", path]));
        return runs.OrderBy(run => run.Seconds).ElementAt(1);
    }
}
