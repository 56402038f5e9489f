using Phynn.Data;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Series;

/// <summary>Finds the column that tells a table's series apart, where its reader has not.</summary>
internal static class SeriesColumns
{
    public static Part Find(Part part, Reading reading)
    {
        if (part.Table is not { } table)
        {
            return part;
        }

        return Named(table, reading) is { } column ? Grouped(part, column)
            : reading.WantsSeries && table.Series is null
                ? part with { Table = table with { Series = SeriesBounds.One(table.Rows) } }
            : part;
    }

    private static Column? Named(Table table, Reading reading) => reading.Options.Series switch
    {
        "none" or "rows" => null,
        { } name => ColumnList.Parse(table, name, "data.series")[0],
        _ => reading.WantsSeries ? ColumnList.Finder(table)("series") : null,
    };

    private static Part Grouped(Part part, Column column)
    {
        var table = part.Table!;
        var (lengths, names) = (new List<int>(), new List<string>());
        for (var row = 0; row < table.Rows; row++)
        {
            if (row == 0 || Code(table[row, column]) != Code(table[row - 1, column]))
            {
                lengths.Add(0);
                names.Add(column.Text(table[row, column]));
            }

            lengths[^1]++;
        }

        return part with { Table = table with { Series = new SeriesBounds(lengths) }, Axes = [column], Names = names };
    }

    private static int Code(float cell) => BitConverter.SingleToInt32Bits(cell);
}
