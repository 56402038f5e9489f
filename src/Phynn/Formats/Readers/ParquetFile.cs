using System.Globalization;
using System.Text.Json;
using Phynn.Data;
using Phynn.Formats.Recordings;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Readers;

/// <summary>Apache Parquet as a table. Columns of lists make each row a series, and are its channels.</summary>
internal sealed class ParquetFile : IReader
{
    public const string Format = "Parquet";

    private const string UnnamedIndex = "__index_level_";

    public static bool MayBeGzipped => false;

    public static bool Matches(DataFile file) =>
        file.Head is [(byte)'P', (byte)'A', (byte)'R', (byte)'1' or (byte)'E', < 32 and not (9 or 10 or 13), ..];

    public static Source Open(DataFile file, Reading reading)
    {
        ParquetLayout.Check(file);
        var (columns, pandas) = FileFaults.GuardDecoder(file.Path, Format, () => ParquetColumn.ReadAll(file, reading));

        // pandas writes its index last, where it would pass for the target.
        var index = ApplyPandas(pandas, columns);
        columns = [.. columns.OrderBy(column => !index.Contains(column.Name))];
        var lists = columns.FindAll(column => column.Lengths is not null);
        var singles = columns.FindAll(column => column.Lengths is null);
        if (lists.Count == 0)
        {
            return Source.Of(Format, Join(singles, file.Path, withTime: true) ?? throw TableBuilder.NoData(file.Path));
        }

        if (lists.Find(list => !list.Lengths!.SequenceEqual(lists[0].Lengths!)) is { } unlike)
        {
            throw new InputException(
                $"{file.Path}: the lists in {Quoted.Text(lists[0].Name)} and {Quoted.Text(unlike.Name)} differ in "
                + "length, so they are no channels of one series. Leave one out with data.ignore.");
        }

        if (lists[0].Lengths!.IndexOf(0) is >= 0 and var empty)
        {
            throw new InputException($"{file.Path}, row {empty + 1}: its series has no values. Remove the row.");
        }

        var series = Join(lists, file.Path, withTime: true) ?? throw TableBuilder.NoData(file.Path);
        series = series with { Series = new SeriesBounds(lists[0].Lengths!), LineWord = "step" };
        var part = SeriesLabels.Choose(series, Join(singles, file.Path, withTime: false), reading);
        return new Source(Format, () => part);
    }

    // Only pandas' own description tells its index, whose names this returns, and durations from plain integers.
    private static HashSet<string> ApplyPandas(string? pandas, List<ParquetColumn> columns)
    {
        try
        {
            using var description = JsonDocument.Parse(pandas ?? """{"index_columns": [], "columns": []}""");
            foreach (var column in description.RootElement.GetProperty("columns").EnumerateArray())
            {
                if (column.GetProperty("numpy_type").ToString().Split('[', ']') is ["timedelta64", var unit, _]
                    && Npy.SecondsIn(unit) is { } tick)
                {
                    columns.Find(own => own.Name == column.GetProperty("field_name").ToString())?.MakeDurations(tick);
                }
            }

            return [.. description.RootElement.GetProperty("index_columns").EnumerateArray().Select(name => $"{name}")];
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException)
        {
            return [];
        }
    }

    // An index without a name is the time if it holds times or fractions, and else only numbers the rows.
    private static Table? Join(List<ParquetColumn> columns, string path, bool withTime)
    {
        static bool IsUnnamed(ParquetColumn column) => column.Name.StartsWith(UnnamedIndex, StringComparison.Ordinal);
        var time = withTime
            ? columns.Find(column => column.IsDates || (IsUnnamed(column) && column.IsFractions)
                || (column.IsDurations && column == columns[0]))
            : null;
        columns = columns.FindAll(column => column != time && !IsUnnamed(column));
        if (columns.Count == 0)
        {
            return null;
        }

        var table = new TableBuilder(path, columns.ConvertAll(column => column.Name));
        table.AddRows(columns[0].Count);
        foreach (var (j, column) in columns.Index())
        {
            for (var row = 0; row < table.Rows; row++)
            {
                if (column.Words is { } words)
                {
                    table.Parse(row, j, words[row]);
                }
                else if (column.IsDates && double.IsFinite(column.Numbers[row]))
                {
                    var date = DateTime.UnixEpoch.AddSeconds(column.Numbers[row]);
                    table.Set(row, j, date.ToString("yyyy-MM-dd HH:mm:ss.FFFFFF", CultureInfo.InvariantCulture));
                }
                else
                {
                    table.Set(row, j, column.Numbers[row]);
                }
            }
        }

        var axis = time is null ? null : new TimeAxis(IsUnnamed(time) ? "time" : time.Name, [.. time.Numbers])
        {
            Unit = time.IsDurations ? "s" : null,
            DateFormat = time.IsDates ? DateColumn.Format([.. time.Numbers.Where(double.IsFinite)]) : null,
        };
        return table.ToTable() with { Time = axis };
    }
}
