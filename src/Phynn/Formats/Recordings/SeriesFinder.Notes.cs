using Phynn.Formats.Tables;

namespace Phynn.Formats.Recordings;

// What the user hears of a recording, and which of its faults refuse it.
internal sealed partial class SeriesFinder
{
    private void Tell(TimeCandidate? time, Column? id, RowRuns runs)
    {
        void Note(bool isSo, Func<string> text)
        {
            if (isSo)
            {
                reading.Note(table.Place, text());
            }
        }

        if (time?.Dates?.IsUndecided == true)
        {
            throw new InputException(
                $"{table.Place}: its dates run forwards or backwards, as the day or the month comes first. "
                + "Write them as 2024-12-31.");
        }

        if (time is not null && runs.Rows < table.Rows)
        {
            LeaveOutUntimed(time, table.Rows - runs.Rows);
        }

        Note(time?.Dates?.Doubt is not null, () => time!.Dates!.Doubt!);
        Note(
            time is { IsGuess: true, Axis.Unit: null },
            () => $"took {time!.Sources[0]} as the time. List it in data.features if it is not.");
        Note(runs.RanBackwards, () => "its rows run newest first, and were turned round.");
        Note(id is not null && id != named, () => $"{id} parts it into {runs.Count} series.");
        Note(
            runs.Restarts.Count > 0,
            () => $"its time starts again {Quoted.Count(runs.Restarts.Count, "time")}, first on "
                + $"{table.Line(runs.Restarts.First)}, so it was read as {runs.Count} series.");
        Note(
            runs.Slips.Count > 0,
            () => $"its time steps back a little {Quoted.Count(runs.Slips.Count, "time")}, first on "
                + $"{table.Line(runs.Slips.First)}, as when a clock is set. The rows were kept in their order.");
    }

    // Without the dates, which would be left out as an id, the one column that remains would pass for a series.
    private void RefuseUnorderedDates()
    {
        bool IsUnordered(Column column) => DateColumn.Of(table, column) is { HasDays: true } dates
            && RowRuns.Whole(table).Along(dates.Seconds, table).Restarts.Count > 0;
        if (reading.Schema is null && reading.Options.Series is null
            && roles.Unnamed.FirstOrDefault(column => column.HoldsMoments) is { } column
            && ColumnRoles.IsId(table, column) && roles.IsLone([column]) && IsUnordered(column))
        {
            throw new InputException(
                $"{table.Place}: the dates in {column} are in no order, so its rows are separate examples, and no "
                + "column is left as an input. Add one, or write the dates as numbers, such as an age. If the rows "
                + "are a series, sort them by date.");
        }
    }

    // A last row without a time sums up the others. Elsewhere it is a fault.
    private void LeaveOutUntimed(TimeCandidate time, int count)
    {
        var row = Array.FindIndex(time.Axis.Values, double.IsNaN);
        if (row + count < table.Rows && reading.Options.Missing == MissingValues.Refuse)
        {
            var cell =
                time.Sources is [var column] ? $"{table.Locate(row, column)}: {Quoted.Text(table.Text(row, column))}"
                : $"{table.Place}, {table.Line(row)}: its {Quoted.Text(time.Axis.Name)}";
            throw new InputException(
                $"{cell} is not a time. Correct it, or set data.missing=drop to leave out such rows.");
        }

        reading.Note(table.Place, $"left out {Quoted.Count(count, "row")} without a time, from {table.Line(row)}.");
    }
}
