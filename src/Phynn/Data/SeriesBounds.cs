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
}
