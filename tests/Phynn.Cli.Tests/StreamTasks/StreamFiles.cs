using System.Globalization;

namespace Phynn.Cli.Tests.StreamTasks;

/// <summary>A folder for small series, and for the runs that learn them.</summary>
public abstract class StreamFiles : IDisposable
{
    private protected TemporaryFolder Files { get; } = new();

    protected string Run => Files["run"];

    public void Dispose()
    {
        Files.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>The rows of a table under its header.</summary>
    protected static double[][] Numbers(string table) =>
    [
        .. table.Trim().Split('\n').Skip(1).Select(
            line => line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray()),
    ];

    protected static double[] Uniform(int count)
    {
        var random = new Random(1);
        return [.. Enumerable.Range(0, count).Select(_ => (2 * random.NextDouble()) - 1)];
    }

    protected string Table(string header, int rows, Func<int, FormattableString> row, string name = "data.csv")
    {
        var lines = Enumerable.Range(0, rows).Select(row).Select(FormattableString.Invariant);
        return Files.Write(name, string.Join('\n', [header, .. lines, ""]));
    }

    /// <summary>A point that goes round a circle, with its time.</summary>
    protected string Circle(int rows = 600) =>
        Table("t,x,y", rows, k => $"{0.5 * k},{Math.Cos(0.3 * k)},{5 + (2 * Math.Sin(0.3 * k))}");

    private protected Outcome Train(string data, params string[] more) => PhynnCommand.Run(
        ["train", "reservoir", "--data", data, "--set", "N=20", "--out", Run, "--threads", "1", .. more]).Succeeded();
}
