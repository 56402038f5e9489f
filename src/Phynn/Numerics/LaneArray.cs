namespace Phynn.Numerics;

/// <summary>
/// Rows of values for a batch of examples, laid out [block][row][lane]. A block is 16 examples, one per SIMD lane, so
/// a row of a block is one cache line. Narrower vectors pass over a block two or four times. Lanes past the last
/// example hold finite filler that no result depends on.
/// </summary>
internal sealed class LaneArray(int examples, int rows)
{
    public const int Lanes = 16;

    public int Blocks { get; } = BlocksFor(examples);

    public int Rows { get; } = rows;

    public AlignedArray Values { get; } = new((long)BlocksFor(examples) * rows * Lanes);

    public ref float this[int example, int row] => ref Block(example / Lanes)[(row * Lanes) + (example % Lanes)];

    public static int BlocksFor(int examples) => (examples + Lanes - 1) / Lanes;

    public Span<float> Block(int block) => Values.Span.Slice(block * Rows * Lanes, Rows * Lanes);

    public Span<float> Block(int block, int firstRow, int count) => Block(block).Slice(firstRow * Lanes, count * Lanes);

    public void Read(int example, int firstRow, Span<float> values)
    {
        var rows = Block(example / Lanes, firstRow, values.Length);
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = rows[(i * Lanes) + (example % Lanes)];
        }
    }

    public void Write(int example, int firstRow, ReadOnlySpan<float> values)
    {
        var rows = Block(example / Lanes, firstRow, values.Length);
        for (var i = 0; i < values.Length; i++)
        {
            rows[(i * Lanes) + (example % Lanes)] = values[i];
        }
    }
}
