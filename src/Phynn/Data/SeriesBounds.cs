namespace Phynn.Data;

/// <summary>Where each series lies among rows that hold them one after another, each in order of time.</summary>
internal sealed class SeriesBounds
{
    // The first row of each series, and then the number of rows.
    private readonly int[] edges;

    public SeriesBounds(IReadOnlyList<int> lengths)
    {
        edges = new int[lengths.Count + 1];
        for (var series = 0; series < lengths.Count; series++)
        {
            edges[series + 1] = checked(edges[series] + lengths[series]);
        }
    }

    public int Count => edges.Length - 1;

    public int Rows => edges[^1];

    public static SeriesBounds One(int rows) => new([rows]);

    public int Start(int series) => edges[series];

    public int Length(int series) => edges[series + 1] - edges[series];

    public int[] Lengths() => [.. Enumerable.Range(0, Count).Select(Length)];

    public int MedianLength() => Lengths().Order().ElementAt(Count / 2);

    /// <summary>The series that a row is in. None may be empty.</summary>
    public int Of(int row) => Array.BinarySearch(edges, row) is var found && found >= 0 ? found : ~found - 1;

    /// <summary>What is left of the series within these rows.</summary>
    public SeriesBounds Slice(int start, int count) => new(
    [
        .. Enumerable.Range(0, Count)
            .Select(series => Math.Min(edges[series + 1], start + count) - Math.Max(edges[series], start))
            .Where(length => length > 0),
    ]);
}
