using Phynn.Data;
using Phynn.Formats.Readers;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Sources;

/// <summary>Makes a part of the arrays that were chosen, which may be complex, or lists of series.</summary>
internal sealed class ArrayParts(string place, Reading reading)
{
    /// <summary>The targets, where they are, and what to call them.</summary>
    public (StoredArray Value, string Place, string? Name)? Targets { get; init; }

    /// <summary>An array that may tell the time of the inputs' rows.</summary>
    public NamedArray? Time { get; init; }

    /// <summary>What the file calls the inputs.</summary>
    public string? Name { get; init; }

    public Part Of(StoredArray inputs)
    {
        if (inputs.IsComplex || Targets?.Value.IsComplex == true)
        {
            _ = reading.KeepsLayout ? inputs.RequireReal(place) : null;
            reading.Note(place, "each complex number became two: its real and its imaginary part.");
        }

        if (inputs.Items is not null || (reading.IsOneOfAFolder && Targets?.Value.Size == 1))
        {
            return OfSeries(inputs.Items ?? [inputs]);
        }

        return Targets?.Value.Items is null
            ? OfArray(inputs)
            : throw new InputException(
                $"{Targets.Value.Place}: it is a list of series, and the inputs are not. Save both in the same way.");
    }

    // The number of examples: the length that the targets share with the inputs.
    private static int? Rows(int[] targets, int[] inputs) => targets
        .Where(length => length == inputs.FirstOrDefault() || length == inputs.LastOrDefault())
        .Select(length => (int?)length).Max();

    // Puts first the axis that counts the rows. If nothing counts them, a few long rows are channels.
    private static StoredArray Along(StoredArray array, int? count)
    {
        var axes = array.Axes;
        var isLast = count is null
            ? axes is [<= 8, _] && axes[1] >= 50 * axes[0]
            : axes is [_, _, ..] && axes[0] != count && axes[^1] == count;
        return array.Map(part => isLast
            ? part.Squeeze().Permute([axes.Length - 1, .. Enumerable.Range(0, axes.Length - 1)])
            : part.Squeeze());
    }

    // Beside complex inputs in one matrix, labels and real targets have an imaginary part of zero.
    private static Table WithoutZeroPart(Table table) =>
        table.Columns.Count > 2 && table.Find(table.Columns[^1], cell => cell != 0) < 0
            ? table with { Columns = [.. table.Columns.SkipLast(1)] }
            : table;

    private Part OfArray(StoredArray inputs)
    {
        var (given, axes) = (Targets?.Value, inputs.Axes);
        var times = reading.KnowsRecordings && inputs.IsNumbers && axes is [_] or [_, _] ? Clock.Times(Time) : null;
        times = times is not null && axes.Contains(times.Length) ? times : null;
        var count = given is null ? times?.Length : Rows(given.Axes, axes);
        var targets = TargetTable(given is { IsComplex: true } ? Along(given, count) : given);
        var name = given is null && axes is [_] && reading.KnowsRecordings ? Name : null;
        if (times is not null && times.Length == count && (given is null || reading.WantsSeries))
        {
            var series = Table.Of(Along(inputs, count).Interleaved(), place, name);
            series = series with { Series = SeriesBounds.One(series.Rows), Time = new TimeAxis(Time!.Name, times) };
            return new Part(place) { Table = series, Targets = targets };
        }

        if (!inputs.IsComplex)
        {
            return new Part(place) { Inputs = inputs.Real, InputsName = name, Targets = targets };
        }

        var pairs = Along(inputs, count).Interleaved();
        if (given is not null || axes.Length > 2 || reading.Schema is { Columns.Count: 0 })
        {
            return new Part(place) { Inputs = pairs, Targets = targets, IsInRows = pairs.Shape[0] == targets?.Rows };
        }

        var table = Table.Of(pairs, place, name);
        return new Part(place)
        {
            Table = axes is [_] ? table with { Series = SeriesBounds.One(table.Rows) } : WithoutZeroPart(table),
        };
    }

    private Table? TargetTable(StoredArray? targets) => targets is null
        ? null
        : Table.Of(targets.Map(part => part.Squeeze()).Interleaved(), Targets!.Value.Place, Targets.Value.Name);

    private Part OfSeries(IReadOnlyList<StoredArray> items)
    {
        var series = Matrices(items, place);
        var isByRow = StepsAreRows(series);
        var areVectors = Array.TrueForAll(series, item => item.Axes.Length < 2);
        int[] lengths = [.. series.Select(item => areVectors ? item.Shape.Max() : item.Shape[isByRow ? 0 : 1])];
        var table = Table.Of(Join(series, lengths, isByRow, place), place) with { Series = new SeriesBounds(lengths) };
        if (Time is { IsReadable: true } && Clock.Times(Time.Value, lengths) is { } times)
        {
            table = table with { Time = new TimeAxis(Time.Name, times) };
        }

        if (Targets is not var (targets, where, name))
        {
            return new Part(place) { Table = table };
        }

        var count = targets.Items?.Count ?? (targets.Size == 1 ? 1 : Rows(targets.Axes, [lengths.Length]));
        if (count != lengths.Length)
        {
            throw new InputException(
                $"{place} has {lengths.Length} series, and {where} is {targets.Real.ShapeText}. "
                + "Give one target for each series.");
        }

        if (targets.Items is null)
        {
            return new Part(place) { Table = table, Targets = TargetTable(Along(targets, count)) };
        }

        // Each cell holds a target for each step, or else a few for the whole series.
        var cells = Matrices(targets.Items, where);
        var isByStep = cells.Zip(lengths).Any(pair => pair.First.Shape.Contains(pair.Second));
        var rows = isByStep ? lengths : Array.ConvertAll(lengths, _ => 1);
        return new Part(place) { Table = table, Targets = Table.Of(Join(cells, rows, isByRow, where), where, name) };
    }

    private static StoredArray[] Matrices(IReadOnlyList<StoredArray> items, string place) =>
    [
        .. items.Select((item, i) => item is { IsNumbers: true, Size: > 0, Axes.Length: <= 2 }
            ? item.Map(part => part.Shape.Length == 2
                ? part
                : part with { Shape = [.. item.Axes.Append(1).Append(1).Take(2)] })
            : throw new InputException(
                $"{place}: its element {i + 1} is "
                + $"{(item.Size == 0 ? "empty" : item.Real.IsText ? "text" : item.Real.ShapeText)}. "
                + "Give each series as a vector, or as a matrix of steps and channels.")),
    ];

    // The axis that varies is time. Failing that, it is the one that does not fit the model, or the longer.
    private bool StepsAreRows(StoredArray[] series)
    {
        var (rows, columns) = (series[0].Shape[0], series[0].Shape[1]);
        var sameRows = Array.TrueForAll(series, item => item.Shape[0] == rows);
        var sameColumns = Array.TrueForAll(series, item => item.Shape[1] == columns);
        if (!sameRows || !sameColumns)
        {
            return !sameRows;
        }

        var channels = reading.Schema?.RowWidth / (series[0].IsComplex ? 2 : 1);
        var isByRow = channels == columns || (channels != rows && rows >= columns);
        if (reading.Schema is null && Math.Min(rows, columns) > 1)
        {
            reading.Note(
                place,
                $"each series is {rows}x{columns}, so its {(isByRow ? "rows" : "columns")} were taken as the steps.");
        }

        return isByRow;
    }

    // [step][channel], one series after another. A vector may lie either way.
    private static NdArray Join(StoredArray[] series, int[] lengths, bool isByRow, string place)
    {
        var isComplex = Array.Exists(series, item => item.IsComplex);
        var size = series.Sum(item => (double)item.Size) * (isComplex ? 2 : 1);
        List<double> values = new(MemoryLimit.RequireArray(size, 16, place, "Use a part of the data."));
        var width = 0;
        foreach (var (index, item) in series.Index())
        {
            var isTurned = item.Shape[isByRow ? 0 : 1] == lengths[index] ? !isByRow : isByRow;
            var steps = item.Map(part => isTurned ? part.ReverseAxes() : part);
            var zeros = isComplex && !item.IsComplex ? new NdArray(new double[item.Size], steps.Shape) : null;
            var array = (steps with { Imaginary = steps.Imaginary ?? zeros }).Interleaved();
            width = index == 0 ? array.Shape[1] : width;
            if (array.Shape[0] != lengths[index] || array.Shape[1] != width)
            {
                throw new InputException(
                    $"{place}: its element {index + 1} is {item.Real.ShapeText}, which does not fit the others or the "
                    + "inputs. Give each series the same channels, and the targets the same steps as the inputs.");
            }

            values.AddRange(array.ToDoubles());
        }

        return new NdArray(values.ToArray(), lengths.Sum(), width);
    }
}
