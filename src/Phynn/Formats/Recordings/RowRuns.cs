using Phynn.Formats.Tables;

namespace Phynn.Formats.Recordings;

/// <summary>A table's rows, parted into series and each put in order of time.</summary>
/// <param name="Rows">The rows of each series.</param>
internal sealed record RowRuns(List<List<int>> Rows)
{
    public bool RanBackwards { get; private init; }

    /// <summary>The rows at which time starts again, with no id or mark to say so.</summary>
    public IReadOnlyList<int> Restarts { get; private init; } = [];

    /// <summary>The number of rows that have the time of the row before.</summary>
    public int Ties { get; private init; }

    public int Count => Rows.Sum(run => run.Count);

    public double MeanLength => (double)Count / Math.Max(1, Rows.Count);

    public static RowRuns Whole(Table table) => new([[.. Enumerable.Range(0, table.Rows)]]);

    /// <summary>The rows of each value of a column, wherever they lie, in order of first appearance.</summary>
    public static RowRuns By(Table table, Column id)
    {
        long Key(int row) => float.IsNaN(table[row, id])
            ? ~(long)(uint)BitConverter.SingleToInt32Bits(table[row, id])
            : BitConverter.DoubleToInt64Bits(table.Double(row, id) + 0.0);
        return new([.. Enumerable.Range(0, table.Rows).GroupBy(Key).Select(group => group.ToList())]);
    }

    public RowRuns AtMarks(Table table) => new(Parted(Rows, (_, row) => table.Sections.Contains(row)));

    public RowRuns Sorted(double[] time) => new([.. Rows.Select(run => run.OrderBy(row => time[row]).ToList())]);

    /// <summary>
    /// Leaves out the rows that have no time. A series ends where time turns back, and at a mark that time does not
    /// simply pass.
    /// </summary>
    public RowRuns Along(double[] time, Table table)
    {
        var timed = Rows.ConvertAll(run => run.FindAll(row => !double.IsNaN(time[row])));
        var steps = timed.SelectMany(run => run.Skip(1).Zip(run, (row, before) => time[row] - time[before]));
        var direction = steps.Sum(Math.Sign) < 0 ? -1 : 1;
        var usual = table.Sections.Count > 0 ? Sampling.Usual(steps) : 0;
        List<int> restarts = [];
        var runs = Parted(timed, (before, row) =>
        {
            var step = direction * (time[row] - time[before]);
            if (table.Sections.Contains(row))
            {
                return step < 0 || !Sampling.IsUsual(step, usual);
            }

            if (step < 0)
            {
                restarts.Add(row);
            }

            return step < 0;
        });
        if (direction < 0)
        {
            runs.ForEach(run => run.Reverse());
        }

        return new RowRuns(runs) { RanBackwards = direction < 0, Restarts = restarts, Ties = steps.Count(step => step == 0) };
    }

    private static List<List<int>> Parted(List<List<int>> runs, Func<int, int, bool> ends)
    {
        List<List<int>> parts = [];
        foreach (var run in runs)
        {
            for (var i = 0; i < run.Count; i++)
            {
                if (i == 0 || ends(run[i - 1], run[i]))
                {
                    parts.Add([]);
                }

                parts[^1].Add(run[i]);
            }
        }

        return parts;
    }
}
