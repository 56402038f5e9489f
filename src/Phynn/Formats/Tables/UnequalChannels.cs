using Phynn.Formats.Recordings;

namespace Phynn.Formats.Tables;

/// <summary>Channels that stand side by side though their lengths differ, as LabVIEW writes them.</summary>
internal static class UnequalChannels
{
    /// <summary>The rows in which no channel has ended. Null unless the sample declares such channels.</summary>
    public static List<SampleRow>? FullRows(List<SampleRow> sample, List<SampleRow> rows)
    {
        if (sample.Find(row => row.Texts is ["Samples", ..]) is not { } declared)
        {
            return null;
        }

        var settings = new InstrumentSettings();
        settings.Add(declared);
        return settings.ChannelLengths.Length > 1 && rows.FindAll(row => !row.IsNumber.Contains(false)) is [_, ..] full
            ? full
            : null;
    }

    /// <summary>Says how to read them. Their columns of time end with them, so the settings give the time.</summary>
    public static Table Of(Table table, InstrumentSettings settings, Reading reading)
    {
        if (settings.ChannelLengths.Length < 2 || !table.Columns.Any(column => column.NonNumbers > 0
            && table.Numbers(column) > 0))
        {
            return table;
        }

        reading.Note(
            table.Place,
            $"its channels have {string.Join(" and ", settings.ChannelLengths.Take(4))} samples, so a row may not be "
            + "one moment. To read one channel, leave out the others with data.ignore. For a shorter one, set "
            + "data.missing=drop too.");
        var first = table.Columns[0];
        Column[] times =
        [
            .. table.Columns.Where(column => TimeColumns.IsNamedSo(first)
                && (column == first || column.Name.StartsWith($"{first.Name} (", StringComparison.Ordinal))),
        ];
        return times.Length > 1 && times.Length < table.Columns.Count ? table.Without(times) : table;
    }
}
