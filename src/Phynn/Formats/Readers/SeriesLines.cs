using Phynn.Formats.Tables;

namespace Phynn.Formats.Readers;

/// <summary>Gathers the series of a text in which each line holds one, with its channels side by side.</summary>
internal sealed class SeriesLines(DeclaredText text, IReadOnlyList<string>? names = null)
{
    // Channels of unequal length are filled up, which must not let a short line claim much memory.
    private const int MostPlacesForAValue = 100;

    private TableBuilder? table;

    public bool IsEmpty => table is null;

    public bool IsNamed => names is not null;

    /// <summary>
    /// Adds the series of the present line, and returns its length. Steps at its end that have no value are padding.
    /// </summary>
    public int Add(IReadOnlyList<double[]> channels)
    {
        table ??= names is null ? new TableBuilder(text.Path, channels.Count) : new TableBuilder(text.Path, names);
        if (channels.Count != table.Width)
        {
            throw text.Fault(
                $"its series has {Quoted.Count(channels.Count, "channel")}, and the first has {table.Width}. "
                + "Correct the line, or copy the file again if it is cut short.");
        }

        var length = channels.Max(channel => Array.FindLastIndex(channel, value => !double.IsNaN(value))) + 1;
        RequireFilled(length, channels.Count, channels.Sum(channel => (long)channel.Length));
        var first = table.AddSeries(length);
        for (var step = 0; step < length; step++)
        {
            for (var j = 0; j < channels.Count; j++)
            {
                var value = step < channels[j].Length ? channels[j][step] : double.NaN;
                table.Set(first + step, j, value);
                if (!float.IsFinite((float)value))
                {
                    table.Locate(first + step, text.Line);
                }
            }
        }

        return length;
    }

    public void RequireFilled(int steps, int channels, long values)
    {
        if (steps == 0 || (double)steps * channels > MostPlacesForAValue * (double)values)
        {
            throw text.Fault("its series has no values, or nearly none. Remove the line.");
        }
    }

    public Table ToTable() =>
        (table ?? throw TableBuilder.NoData(text.Path)).ToTable() with { LineWord = "line" };
}
