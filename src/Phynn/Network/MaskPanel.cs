using System.Runtime.CompilerServices;
using Phynn.Numerics;

namespace Phynn.Network;

/// <summary>Some rows of the mask, and their part of a batch's drive or of its gradient.</summary>
internal readonly unsafe struct MaskPanel
{
    public required int Count { get; init; }

    /// <summary>The panel's rows with their padding: a multiple of the vector's length.</summary>
    public required int Width { get; init; }

    public required int Rows { get; init; }

    /// <summary>The panel's first row in the first block of the drive or its gradient.</summary>
    public required float* Lanes { get; init; }

    public required nint BlockStride { get; init; }

    /// <summary>Scratch for the same values as [example][row].</summary>
    public required float* ByExample { get; init; }

    /// <summary>The floats from one feature's weights to the next one's.</summary>
    public required int Stride { get; init; }

    public required float* Weights { get; init; }

    public required float* FirstMoment { get; init; }

    public required float* SecondMoment { get; init; }

    /// <summary>Null to encode.</summary>
    public required Adam? Step { get; init; }

    /// <summary>From <see cref="ByExample"/> to the drive. The rest of the last block becomes zero.</summary>
    [MethodImpl(Simd.Hot)]
    public void WriteLanes<T>()
        where T : unmanaged, ISimd<T>
    {
        var edge = stackalloc float[Tile.Size];
        new Span<float>(ByExample + (Count * Width), (Tile.Pad(Count) - Count) * Width).Clear();
        var block = Lanes;
        for (var example = 0; example < Count; example += Tile.Side, block += BlockStride)
        {
            for (var row = 0; row < Rows; row += Tile.Side)
            {
                var (left, padded) = (Rows - row, Math.Min(Tile.Side, Width - row));
                var target = block + (row * Tile.Side);
                var source = ByExample + (example * Width) + row;
                Tile.Transpose<T>(source, Width, left < padded ? edge : target, Tile.Side, columns: padded);
                if (left < padded)
                {
                    Tile.CopyRows(edge, target, left);
                }
            }
        }
    }

    /// <summary>From the drive's gradient to <see cref="ByExample"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void ReadLanes<T>()
        where T : unmanaged, ISimd<T>
    {
        var edge = stackalloc float[Tile.Size];
        var block = Lanes;
        for (var example = 0; example < Count; example += Tile.Side, block += BlockStride)
        {
            for (var row = 0; row < Rows; row += Tile.Side)
            {
                var (left, padded) = (Rows - row, Math.Min(Tile.Side, Width - row));
                var source = block + (row * Tile.Side);
                if (left < padded)
                {
                    Tile.CopyRows(source, edge, left);
                }

                var target = ByExample + (example * Width) + row;
                Tile.Transpose<T>(left < padded ? edge : source, Tile.Side, target, Width, rows: padded);
            }
        }

        // A gradient that has died away along the trace would make denormals of every product that it enters.
        var negligible = T.Broadcast(Adam.Negligible);
        for (float* g = ByExample, end = g + (Count * Width); g < end; g += T.Count)
        {
            T.Store(g, T.ZeroBelow(T.Load(g), negligible));
        }
    }
}
