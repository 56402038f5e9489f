using Phynn.Data;

namespace Phynn.Network;

/// <summary>Rows of one series that one lane plays from rest.</summary>
/// <param name="First">The first that is played.</param>
/// <param name="Counted">The first that counts. Those before it only bring the device to its state.</param>
/// <param name="End">The row after the last.</param>
internal readonly record struct Piece(int First, int Counted, int End)
{
    // A lane plays about so many rows, or so many times the device's memory, before the lanes are dealt anew.
    private const int LongRun = 1024;
    private const int MemoriesPerRun = 16;

    public int Length => End - First;

    /// <summary>Cuts series into pieces, each of which is led in by the rows that the device would remember.</summary>
    /// <param name="series">All the rows.</param>
    /// <param name="rows">Those that count, unless they lie in a washout.</param>
    /// <param name="washout">The rows at the start of each series that do not count.</param>
    /// <param name="memory">The rows that lead a piece in.</param>
    /// <param name="longest">The most rows that count in a piece.</param>
    public static Piece[] Cut(SeriesBounds series, Range rows, int washout, int memory, int longest)
    {
        var (from, count) = rows.GetOffsetAndLength(series.Rows);
        var pieces = new List<Piece>();
        for (var index = 0; index < series.Count; index++)
        {
            var start = series.Start(index);
            var first = Math.Max(from, start + Math.Min(washout, series.Length(index)));
            long length = Math.Min(from + count, start + series.Length(index)) - first;
            var cuts = (length + longest - 1) / longest;
            for (var cut = 0; cut < cuts; cut++)
            {
                var counted = first + (int)(length * cut / cuts);
                pieces.Add(new(Math.Max(start, counted - memory), counted, first + (int)(length * (cut + 1) / cuts)));
            }
        }

        return [.. pieces];
    }

    /// <summary>The length of pieces at which so many rows fill all lanes, a whole number of times.</summary>
    public static int Filling(int rows, int lanes, int memory)
    {
        var rounds = Math.Ceiling(rows / (double)lanes / Math.Max(LongRun, MemoriesPerRun * (double)memory));
        return Math.Max(memory, (int)Math.Ceiling(Math.Max(1, rows) / (lanes * Math.Max(1, rounds))));
    }
}
