using System.Runtime.CompilerServices;

namespace Phynn.Formats.Tables;

internal sealed partial record Table
{
    /// <summary>An array's first axis as rows. A name, if given, names the columns.</summary>
    public static Table Of(NdArray array, string place, string? name = null)
    {
        var rows = array.Shape.Length == 0 ? 1 : array.Shape[0];
        var width = array.Length > 0
            ? array.Length / rows
            : throw new InputException($"{place}: the array is empty. Is it the right one?");
        if (width > MostColumns)
        {
            throw new InputException($"{place}: it has {width} columns, and the limit is {MostColumns}. Transpose it.");
        }

        var columns = new Column[width];
        for (var j = 0; j < width; j++)
        {
            columns[j] = name is null
                ? Column.Unnamed(j)
                : new Column(j, width == 1 ? name : $"{name} {j + 1}") { IsNamed = true };
        }

        var values = array.Values is string[] words ? FromWords(words, columns) : FromNumbers(array, columns);
        return new Table(place, values, rows, width, columns);
    }

    public Table Transpose(string? name) => Of(ToArray().ReverseAxes(), Place, name);

    /// <summary>A copy as rows × columns: of numbers, or of text if any column has some.</summary>
    public NdArray ToArray()
    {
        var cells = Enumerable.Range(0, Rows).SelectMany(row => Columns.Select(column => (row, column)));
        Array values = Columns.Any(column => column.HasText)
            ? cells.Select(at => at.column.Text(this[at.row, at.column])).ToArray()
            : cells.Select(at => Double(at.row, at.column)).ToArray();
        return new NdArray(values, Rows, Columns.Count);
    }

    private static float[] FromWords(string[] words, Column[] columns)
    {
        var values = new float[words.Length];
        for (var i = 0; i < values.Length; i++)
        {
            // A long number, such as a date, would lose digits as a float.
            var column = columns[i % columns.Length];
            var isDone = column.TryAddKnown(words[i], out values[i])
                || (Cells.TryPlainNumber(words[i], '.', out values[i])
                    && Math.Abs(values[i]) < Categories.LargestNumber);
            if (!isDone)
            {
                values[i] = column.Add(Cells.Clean(words[i]));
            }
        }

        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float[] FromNumbers(NdArray array, Column[] columns)
    {
        var values = array.ToFloats();
        for (var i = 0; i < values.Length; i++)
        {
            if (!float.IsFinite(values[i]) || Cells.IsOverRange(values[i]))
            {
                values[i] =
                    columns[i % columns.Length].Add(float.IsInfinity(values[i]) ? "inf" : Cells.Label(values[i]));
            }
        }

        if (array.Values is double[] or long[] or int[])
        {
            Digits.Keep(columns, array.ToDoubles());
        }

        return values;
    }
}
