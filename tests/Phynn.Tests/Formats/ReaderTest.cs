using Phynn.Formats;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Tests.Formats;

/// <summary>Ways to look at what a reader gives, before any of it becomes examples.</summary>
public abstract class ReaderTest : DataTest
{
    private Reading reading = new(new DataOptions());

    private protected string Notes => string.Join('\n', reading.Notices);

    /// <summary>[row][column], with NaN for what is no number.</summary>
    internal static double[] Cells(Table? table) =>
        [.. Enumerable.Range(0, table!.Rows).SelectMany(row => table.Columns.Select(each => (double)table[row, each]))];

    internal static string[] Words(Table? table, int column = 0) =>
        [.. Enumerable.Range(0, table!.Rows).Select(row => table.Text(row, table.Columns[column]))];

    internal static string[] Header(Part part) => [.. part.Table!.Columns.Select(column => column.Name)];

    internal static int[] Lengths(Part part) => part.Table!.Series!.Lengths();

    internal Part Read(string path, DataOptions? options = null)
    {
        reading = new Reading(options ?? new DataOptions());
        return Source.Open(path, reading).Main();
    }

    internal Part ReadText(string text, DataOptions? options = null) => Read(Files.Write("data", text), options);

    internal Part ReadBytes(byte[] bytes, DataOptions? options = null) => Read(Files.Write("data", bytes), options);

    /// <summary>Each shorter file must be refused, from this length on.</summary>
    internal void RefusedWhereverCut(byte[] whole, int from, int spare = 0)
    {
        for (var length = from; length < whole.Length - spare; length += 1 + (whole.Length / 150))
        {
            Refused(() => ReadBytes(whole[..length]), "data");
        }
    }
}
