using Phynn.Formats;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Tests.Formats;

/// <summary>Ways to look at a table once its time and its series have been found.</summary>
public abstract class RecordingTest : DataTest
{
    private protected string Notes { get; private set; } = "";

    /// <summary>A signal of two decimals that goes up and down.</summary>
    internal static double Wave(int i) => ((37 * i % 23) - 11) / 4.0;

    internal static double[] Waves(int count, int from = 0) => [.. Enumerable.Range(from, count).Select(Wave)];

    internal static string[] Channels(Table table) => [.. table.Columns.Select(column => column.Name)];

    internal static double[] Cells(Table table, int channel = 0) => table.Doubles(table.Columns[channel]);

    internal static void AssertTimes(Table table, double start, double step)
    {
        Assert.Equal([table.Rows], table.Series!.Lengths());
        Assert.All(
            table.Time!.Values.Index(),
            time => Assert.Equal(start + (time.Index * step), time.Item, 1e-3 * step));
    }

    internal Part Open(string path, DataOptions? options = null)
    {
        var reading = Reading.Begin(options ?? new DataOptions());
        var part = Orientation.Arrange(Source.Open(path, reading).Main(), options?.Target, reading);
        Notes = string.Join('\n', reading.Notices);
        return part;
    }

    internal Table Read(string text, DataOptions? options = null, string name = "data.csv") =>
        Open(Files.Write(name, text), options).Table!;

    internal void Noted(string text) => Assert.Contains(text, Notes, StringComparison.Ordinal);
}
