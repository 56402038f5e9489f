using System.Runtime.CompilerServices;

namespace Phynn.Numerics;

/// <summary>
/// Room for several sparse matrices of one shape. Row i of a matrix is its entries from starts[i] to starts[i + 1].
/// </summary>
internal sealed unsafe class SparseRows
{
    private readonly nint entriesEach;
    private readonly nint startsEach;
    private readonly AlignedArray entries;
    private readonly AlignedArray starts;

    public SparseRows(int matrices, int rows, int columns)
    {
        // Rows are padded to an even length with entries of value zero, which a transpose inherits.
        entriesEach = (nint)(rows + 2) * (columns + 2);
        startsEach = Tile.Pad(rows + 1);
        entries = new AlignedArray(2L * matrices * entriesEach);
        starts = new AlignedArray((long)matrices * startsEach);
    }

    [MethodImpl(Simd.Inline)]
    public Entry* Entries(int matrix) => (Entry*)entries.Pointer + (matrix * entriesEach);

    [MethodImpl(Simd.Inline)]
    public int* Starts(int matrix) => (int*)starts.Pointer + (matrix * startsEach);
}
