using System.Runtime.CompilerServices;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Recordings;

/// <summary>A table's rows, parted into series and each put in order of time.</summary>
/// <param name="Order">The rows of one series after another. Null if that is the table's own order.</param>
/// <param name="Lengths">The number of rows in each series.</param>
internal sealed record RowRuns(int[]? Order, List<int> Lengths)
{
    // A clock that is set loses at most this share of the time so far, and that in few rows.
    private const double LargestSlip = 0.25;
    private const int RowsForEachSlip = 20;

    public bool RanBackwards { get; private init; }

    /// <summary>
    /// How often time starts again, with no id or mark to say so, and the first row at which it does.
    /// </summary>
    public (int Count, int First) Restarts { get; private init; }

    /// <summary>The same for steps back that are too small to start a series, as when a clock is set.</summary>
    public (int Count, int First) Slips { get; private init; }

    /// <summary>The number of rows that have the time of the row before.</summary>
    public int Ties { get; private init; }

    public int Rows => Lengths.Sum();

    public int Count => Lengths.Count;

    public double MeanLength => (double)Rows / Math.Max(1, Count);

    public int this[int place] => Order?[place] ?? place;

    public static RowRuns Whole(Table table) => new(null, [table.Rows]);

    /// <summary>The rows of each value of a column, wherever they lie, in order of first appearance.</summary>
    public static RowRuns By(Table table, Column id)
    {
        long Key(int row) => float.IsNaN(table[row, id])
            ? ~(long)(uint)BitConverter.SingleToInt32Bits(table[row, id])
            : BitConverter.DoubleToInt64Bits(table.Double(row, id) + 0.0);
        var groups = Enumerable.Range(0, table.Rows).GroupBy(Key).ToList();
        return new([.. groups.SelectMany(group => group)], groups.ConvertAll(group => group.Count()));
    }

    public static RowRuns AtMarks(Table table)
    {
        int[] edges = [0, .. table.Sections.Order(), table.Rows];
        return new(null, [.. edges.Skip(1).Zip(edges, (end, start) => end - start)]);
    }

    public static RowRuns Sorted(double[] time) =>
        new([.. Enumerable.Range(0, time.Length).OrderBy(row => time[row])], [time.Length]);

    /// <summary>The place in <see cref="Order"/> at which each series starts.</summary>
    public IEnumerable<int> Starts()
    {
        var start = 0;
        foreach (var length in Lengths)
        {
            yield return start;
            start += length;
        }
    }

    /// <summary>From each row to the next of its series.</summary>
    public IEnumerable<double> Steps(double[] values)
    {
        foreach (var (start, length) in Starts().Zip(Lengths))
        {
            for (var place = start + 1; place < start + length; place++)
            {
                yield return values[this[place]] - values[this[place - 1]];
            }
        }
    }

    /// <summary>
    /// Leaves out the rows that have no time. A series ends where time turns far back, and at a mark that time does not
    /// simply pass.
    /// </summary>
    public RowRuns Along(double[] time, Table table)
    {
        if (time.AsSpan().Contains(double.NaN) && Timed(time) is var timed && timed.Rows < Rows)
        {
            return timed.Along(time, table);
        }

        var runs = Cut(time, table, LargestSlip);
        return runs.Slips.Count > Math.Max(1, Rows / RowsForEachSlip) ? Cut(time, table, 0) : runs;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private RowRuns Cut(double[] time, Table table, double largestSlip)
    {
        static (int, int) With((int Count, int First) found, int row) =>
            (found.Count + 1, found.Count > 0 ? found.First : row);
        var direction = Steps(time).Take(Sampling.MostSteps).Sum(Math.Sign) < 0 ? -1 : 1;
        var (hasMarks, usual) = (table.Sections.Count > 0, Sampling.Usual(Steps(time)));
        var (lengths, restarts, slips, ties) = (new List<int>(), (0, 0), (0, 0), 0);
        foreach (var (start, length) in Starts().Zip(Lengths))
        {
            var from = start;
            for (var place = start + 1; place < start + length; place++)
            {
                var step = direction * (time[this[place]] - time[this[place - 1]]);
                var isMarked = hasMarks && table.Sections.Contains(this[place]);
                if (step < 0 && !isMarked
                    && -step <= largestSlip * direction * (time[this[place - 1]] - time[this[from]]))
                {
                    slips = With(slips, this[place]);
                }
                else if (step < 0 || (isMarked && !Sampling.IsUsual(step, usual)))
                {
                    restarts = isMarked ? restarts : With(restarts, this[place]);
                    lengths.Add(place - from);
                    from = place;
                }

                ties += step == 0 && from < place ? 1 : 0;
            }

            lengths.Add(start + length - from);
        }

        var runs = new RowRuns(Order, lengths) { Restarts = restarts, Slips = slips, Ties = ties };
        return direction < 0 ? runs.Turned() : runs;
    }

    private RowRuns Timed(double[] time)
    {
        var runs = Starts().Zip(Lengths, Enumerable.Range)
            .Select(places => places.Select(place => this[place]).Where(row => !double.IsNaN(time[row])).ToArray())
            .Where(run => run.Length > 0).ToList();
        return new([.. runs.SelectMany(run => run)], runs.ConvertAll(run => run.Length));
    }

    private RowRuns Turned()
    {
        int[] order = [.. Order ?? Enumerable.Range(0, Rows)];
        foreach (var (start, length) in Starts().Zip(Lengths))
        {
            Array.Reverse(order, start, length);
        }

        return this with { Order = order, RanBackwards = true };
    }
}
