using Phynn.Data;
using Phynn.Formats.Sources;

namespace Phynn.Formats.Series;

/// <summary>Moves labels and quantities, [entry][output], between one for each row and one for each series.</summary>
internal static class SeriesTargets
{
    /// <summary>The first row whose cell is not that of the row before in its series, or −1.</summary>
    public static int FirstChange(SeriesBounds series, Func<int, float> cell)
    {
        for (var index = 0; index < series.Count; index++)
        {
            for (var row = series.Start(index) + 1; row < series.Start(index + 1); row++)
            {
                if (BitConverter.SingleToInt32Bits(cell(row)) != BitConverter.SingleToInt32Bits(cell(row - 1)))
                {
                    return row;
                }
            }
        }

        return -1;
    }

    public static T[]? ForRows<T>(T[]? bySeries, SeriesBounds series)
    {
        var width = (bySeries?.Length ?? 0) / series.Count;
        var byRow = bySeries is null ? null : new T[checked(series.Rows * width)];
        for (var row = 0; byRow is not null && row < series.Rows; row++)
        {
            Array.Copy(bySeries!, series.Of(row) * width, byRow, row * width, width);
        }

        return byRow;
    }

    /// <summary>One for each series of the part, whether it has them so or repeats them in each row.</summary>
    public static T[]? ForSeries<T>(T[]? values, Part part, SeriesBounds series)
        where T : System.Numerics.INumber<T>
    {
        if (values is null || part.LabelsSeries)
        {
            return values;
        }

        var width = values.Length / series.Rows;
        for (var output = 0; output < width; output++)
        {
            if (FirstChange(series, row => float.CreateTruncating(values[(row * width) + output])) is >= 0 and var row)
            {
                throw new InputException(
                    $"{part.Place}: its target changes within a series, at row {row + 1}, and the training data had "
                    + "one for each series. Name the column that tells the series apart with data.series.");
            }
        }

        return
        [
            .. Enumerable.Range(0, series.Count).SelectMany(
                index => new ArraySegment<T>(values, series.Start(index) * width, width)),
        ];
    }
}
