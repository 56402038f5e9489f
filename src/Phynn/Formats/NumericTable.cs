using Phynn.Formats.Sources;

namespace Phynn.Formats;

/// <summary>
/// Numbers from a table or an array file, such as a waveform or a matrix, read as data are but never turned.
/// </summary>
/// <param name="Array">
/// Rows by columns, or one axis for one column. A .npy file keeps its own shape and precision.
/// </param>
/// <param name="Names">The names of the columns, if the file has a header.</param>
/// <param name="Notices">What was skipped or assumed.</param>
internal sealed record NumericTable(NdArray Array, IReadOnlyList<string>? Names, IReadOnlyList<string> Notices)
{
    public static NumericTable Read(string path)
    {
        var reading = new Reading(new DataOptions()) { KeepsLayout = true };
        var part = File.Exists(path) ? Source.Open(path, reading).Main() : throw FileFaults.NotFound(path, []);
        if (part.Table is not { } table)
        {
            var gap = part.Inputs!.IsText
                ? 0
                : System.Array.FindIndex(part.Inputs.ToDoubles(), value => !double.IsFinite(value));
            return gap < 0
                ? new NumericTable(part.Inputs, null, reading.Notices)
                : throw new InputException($"{part.Place}: value {gap + 1} is not a finite number. Correct it.");
        }

        var width = table.Columns.Count;
        var values = new float[table.Rows * width];
        for (var i = 0; i < values.Length; i++)
        {
            var (row, column) = (i / width, table.Columns[i % width]);
            values[i] = float.IsNaN(table[row, column])
                ? throw new InputException(
                    $"{table.Locate(row, column)}: {Quoted.Text(column.Text(table[row, column]))} is not a number. "
                    + "Correct it.")
                : table[row, column];
        }

        return new NumericTable(
            new NdArray(values, width == 1 ? [table.Rows] : [table.Rows, width]),
            table.HasHeader ? [.. table.Columns.Select(column => column.Name)] : null,
            reading.Notices);
    }
}
