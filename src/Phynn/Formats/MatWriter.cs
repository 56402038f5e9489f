using System.Runtime.InteropServices;
using System.Text;

namespace Phynn.Formats;

/// <summary>Writes MATLAB's Level 5 MAT-file: numbers as double arrays, and text as cell arrays of char.</summary>
internal static class MatWriter
{
    private const int LongestName = 63;

    // The format's own numbers for the types of data elements, and for the classes of arrays.
    private const int Int8Element = 1;
    private const int Int32Element = 5;
    private const int UInt32Element = 6;
    private const int DoubleElement = 9;
    private const int MatrixElement = 14;
    private const int Utf16Element = 17;
    private const int CellClass = 1;
    private const int CharClass = 4;
    private const int DoubleClass = 6;

    public static void Write(string path, OrderedDictionary<string, NdArray> arrays) => AtomicFile.Write(path, stream =>
    {
        // A description, no subsystem data, version 1, and "MI" in this machine's byte order.
        stream.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by Phynn".PadRight(116)));
        stream.Write(MemoryMarshal.AsBytes<short>([0, 0, 0, 0, 0x0100, ('M' << 8) | 'I']));
        var names = new HashSet<string>();
        foreach (var (name, array) in arrays)
        {
            var variable = VariableName(name);
            if (variable.Length > LongestName || !names.Add(variable))
            {
                throw new InputException(
                    $"{path}: MATLAB cannot name the array '{name}'. "
                    + $"Its names have up to {LongestName} ASCII letters. Use --format npz.");
            }

            WriteArray(stream, variable, array);
        }
    });

    // τ becomes x3C4.
    private static string VariableName(string name) =>
        string.Concat(name.Select(letter => char.IsAscii(letter) ? $"{letter}" : $"x{(int)letter:X}"));

    // MATLAB's arrays have at least two axes, and the first varies fastest. A vector becomes a column.
    private static void WriteArray(Stream stream, string name, NdArray array)
    {
        int[] shape = [.. array.Shape, .. Enumerable.Repeat(1, Math.Max(0, 2 - array.Shape.Length))];
        var values = array.ReverseAxes();
        if (!array.IsText)
        {
            var numbers = values.ToDoubles();
            WriteMatrix(stream, name, DoubleClass, shape, () => WriteElement<double>(stream, DoubleElement, numbers));
            return;
        }

        WriteMatrix(stream, name, CellClass, shape, () =>
        {
            foreach (var text in values.ToStrings())
            {
                int[] row = [1, text.Length];
                WriteMatrix(stream, "", CharClass, row, () => WriteElement<char>(stream, Utf16Element, text));
            }
        });
    }

    private static void WriteMatrix(Stream stream, string name, int arrayClass, int[] shape, Action writeContent)
    {
        // The tag holds the length, so it is written last.
        var start = stream.Position;
        stream.Write(new byte[8]);
        WriteElement(stream, UInt32Element, [arrayClass, 0]);
        WriteElement<int>(stream, Int32Element, shape);
        WriteElement<byte>(stream, Int8Element, Encoding.ASCII.GetBytes(name));
        writeContent();
        var end = stream.Position;
        stream.Position = start;
        stream.Write(MemoryMarshal.AsBytes([MatrixElement, checked((int)(end - start - 8))]));
        stream.Position = end;
    }

    // A tag of type and length, the data, and zeros up to a multiple of eight bytes.
    private static void WriteElement<T>(Stream stream, int type, ReadOnlySpan<T> data)
        where T : struct
    {
        var bytes = MemoryMarshal.AsBytes(data);
        stream.Write(MemoryMarshal.AsBytes([type, bytes.Length]));
        stream.Write(bytes);
        stream.Write(new byte[-bytes.Length & 7]);
    }
}
