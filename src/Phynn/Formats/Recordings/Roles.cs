using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Recordings;

/// <summary>What a table's columns are for, as far as that decides whether it is a recording.</summary>
internal sealed class Roles
{
    private readonly Table table;
    private readonly Reading reading;
    private readonly Column[] targets = [];
    private readonly Column[] ignored = [];
    private readonly bool hasTargetsApart;

    public Roles(Part part, Table table, Reading reading)
    {
        (this.table, this.reading, hasTargetsApart) = (table, reading, part.Targets is not null);
        var options = reading.Options;
        IEnumerable<Column> chosen = [];
        if (reading.Schema is not { } schema)
        {
            targets = hasTargetsApart || Source.NamesAFile(options.Target)
                ? []
                : ColumnList.Parse(table, options.Target, "--target");
            ignored = ColumnList.Parse(table, options.Ignore, "data.ignore");
            chosen = ColumnList.Parse(table, reading.FeaturesNameAnArray ? null : options.Features, "data.features")
                .Concat(ColumnList.Parse(table, options.Categorical, "data.categorical")).Concat(targets);
        }
        else if (ColumnList.TryMatch(table, schema) is { } find)
        {
            chosen =
                schema.Columns.Select(column => column.Name).Concat(schema.TargetNames).Select(find).OfType<Column>();
        }

        Free = [.. table.Columns.Except(chosen).Except(ignored.Where(column => column.HasTooManyMoments))];
    }

    /// <summary>The columns that neither the user nor a model names as an input or a target.</summary>
    public IReadOnlyList<Column> Free { get; }

    /// <summary>Those of them that the user does not ignore either.</summary>
    public IEnumerable<Column> Unnamed => Free.Except(ignored);

    /// <summary>Whether there is only one channel beside these columns.</summary>
    public bool IsLone(Column[] axes) => !hasTargetsApart && Channels(axes).Take(2).Count() == 1;

    /// <summary>Whether the rows seem to be examples, each with its class.</summary>
    public bool IsLabelled(Column[] axes)
    {
        if (hasTargetsApart || reading.Schema is not null)
        {
            return reading.Schema?.Task != TaskKind.Regression;
        }

        Column[] channels = [.. Channels(axes)];
        var named =
            targets.Length > 0 ? targets : Array.FindAll(channels, column => ColumnRoles.IsTargetName(column.Name));
        var likely =
            named.Length > 0 || table.HasSettings || channels.Length == 0 ? named : [channels[0], channels[^1]];
        return channels.Length > 1 && reading.Options.Task != TaskKind.Regression
            && Array.Exists(likely, column => ColumnRoles.LooksLikeClasses(table, column));
    }

    /// <summary>
    /// Whether no channel tells anything of the next row, as in a log of separate trials. <paramref name="fewAre"/> is
    /// the answer where the rows are too few to tell.
    /// </summary>
    public bool AreIndependent(Column[] axes, RowRuns order, bool fewAre)
    {
        var rows = Math.Min(table.Rows, 2000);
        double[] Standard(Column column)
        {
            double[] values = [.. Enumerable.Range(0, rows).Select(place => table.Double(order[place], column))];
            var mean = values.Where(double.IsFinite).DefaultIfEmpty().Average();
            values = Array.ConvertAll(values, value => double.IsFinite(value) ? value - mean : 0);
            var length = Math.Sqrt(values.Sum(value => value * value));
            return Array.ConvertAll(values, value => value / length);
        }

        // Among the pairs of eight channels, chance rarely gives a correlation of 3.3 standard errors.
        double[][] channels = [.. Channels(axes).Where(column => !column.HasText).TakeLast(8).Select(Standard)];
        var chance = Math.Max(0.2, Math.Min(3.3, 2.5 + (channels.Length / 6.0)) / Math.Sqrt(rows));
        bool Tells(double[] before, double[] next) =>
            Math.Abs(before.Zip(next.Skip(1), (a, b) => a * b).Sum()) > chance;
        return (rows >= 30 || fewAre) && !channels.Any(before => channels.Any(next => Tells(before, next)));
    }

    /// <summary>Whether an instrument stepped one channel and measured another. The time only says when.</summary>
    public bool IsSweep(Column[] axes, bool areStamps)
    {
        bool IsStepped(Column column) => table.HasSettings && areStamps
            ? Sampling.IsEven(RowRuns.Whole(table).Steps(table.Doubles(column)))
            : Units.IsOther(column.Unit) && TimeColumns.IsEven(table.Doubles(column), 0.95);
        Column[] channels = [.. Channels(axes).Where(column => !column.HasText).Take(8)];
        return channels.Length > 1 && channels.Any(column => !TimeColumns.IsNamedSo(column) && IsStepped(column));
    }

    /// <summary>
    /// Leaves out the rows at either end that have only a time, as where a trace starts off the screen, and those
    /// anywhere that only log an event.
    /// </summary>
    public RowRuns WithoutEmptyRows(RowRuns runs, TimeCandidate time)
    {
        Column[] events = [.. Free.Where(column => LogsEvents(table, column))];
        Column[] channels = [.. table.Columns.Except([.. time.Sources, .. events]).Where(column => !IsIndex(column))];
        bool Lacks(Column[] columns, int place) =>
            Array.TrueForAll(columns, column => Column.IsEmpty(table[runs[place], column]));
        bool IsEmpty(int place) => Lacks(channels, place);
        var places = Enumerable.Range(0, runs.Count == 1 ? runs.Rows : 0);
        var first = places.TakeWhile(IsEmpty).Count();

        // For a model, empty rows at the end are those to forecast.
        var last = reading.Schema is null ? places.TakeWhile(place => IsEmpty(runs.Rows - 1 - place)).Count() : 0;
        if (first + last + events.Length == 0 || first == runs.Rows || runs.Count > 1)
        {
            return runs;
        }

        int[] kept = [.. places.Skip(first).SkipLast(last).Where(place => Lacks(events, place) || !IsEmpty(place))];
        if (kept.Length < runs.Rows)
        {
            reading.Note(
                table.Place,
                $"left out {Quoted.Count(runs.Rows - kept.Length, "row")} with only a time"
                + (events.Length == 0 ? ", at its ends." : " or an event."));
        }

        return new RowRuns(Array.ConvertAll(kept, place => runs[place]), [kept.Length]);
    }

    /// <summary>Further columns that tell the time, as when each channel has its own.</summary>
    public Column[] OtherTimes(TimeCandidate time, RowRuns runs, int slips = 0)
    {
        bool KeepsPace(Column column)
        {
            var values = TimeColumns.IsNamedSo(column) ? table.Doubles(column) : DateColumn.Of(table, column)?.Seconds;
            return values is not null && column.Name != "T"
                && !runs.Steps(values).Where(step => step < 0).Skip(slips).Any();
        }

        bool IsCopy(Column column) => time.Sources is [{ HasText: false } own] && table.HasSettings
            && Enumerable.Range(0, table.Rows).All(row => table[row, column] == table[row, own]);

        Column[] others = [.. Free.Except(time.Sources).Where(column => KeepsPace(column) || IsCopy(column))];
        if (others.Length == 0 || others.Length + time.Sources.Length >= table.Columns.Count)
        {
            return [];
        }

        if (reading.Schema is null && !others.All(IsCopy))
        {
            reading.Note(
                table.Place,
                $"left out {Quoted.List(others.Select(column => column.Name))}, which tell the time once more. "
                + $"The time is {Quoted.Text(time.Axis.Name)}.");
        }

        return others;
    }

    /// <summary>
    /// Sets aside the columns that are empty or constant, and if asked an instrument's flags and remarks.
    /// </summary>
    public Table WithoutIdle(Table rows, bool andWords)
    {
        if (reading.Schema is { Columns.Count: 0 })
        {
            return rows;
        }

        var spare =
            rows.Columns.Intersect(Free).Except(ignored).Where(column => !ColumnRoles.IsTargetName(column.Name));
        Column[] idle = [.. spare.Where(rows.IsConstant)];
        bool IsWords(Column column) =>
            andWords ? column.HasText && rows.Numbers(column) <= 0 : LogsEvents(rows, column);
        Column[] words = [.. spare.Except(idle).Where(IsWords)];
        if (idle.Length + words.Length == rows.Columns.Count)
        {
            return rows;
        }

        Tell(idle, "empty or constant");
        Tell(words, "holding only words");
        return rows.Without([.. idle, .. words]);
    }

    // A word now and then, such as a logger's "Logged", and otherwise nothing.
    private static bool LogsEvents(Table rows, Column column) =>
        column.HasText && rows.Numbers(column) <= 0 && !ColumnRoles.IsTargetName(column.Name)
        && !Enumerable.Range(0, rows.Rows).Where(row => !Column.IsEmpty(rows[row, column])).Skip(rows.Rows / 10).Any();

    private bool IsIndex(Column column) => ColumnRoles.IsId(table, column) || ColumnRoles.IsCounter(table, column);

    private void Tell(Column[] columns, string why)
    {
        if (columns.Length > 0 && reading.Schema is null && reading.Options.Features is null)
        {
            reading.Note(table.Place, $"left out {Quoted.List(columns.Select(column => column.Name))} as {why}.");
        }
    }

    private IEnumerable<Column> Channels(Column[] axes) => table.Columns.Except(axes).Except(ignored)
        .Where(column => !table.IsConstant(column) && !IsIndex(column))
        .Where(column => targets.Contains(column) || !LogsEvents(table, column));
}
