using System.Runtime.CompilerServices;
using Phynn.Numerics;

namespace Phynn.Learning;

/// <summary>The product or the update of one panel of the mask.</summary>
internal readonly unsafe struct MaskPanel : IKernel
{
    private const int Five = DenseInputs.RowsAtOnce;

    // In floats: far enough for memory to answer while the products in between are computed.
    private const int Foresight = 1024;

    public required PackedInputs Inputs { get; init; }

    public required int Count { get; init; }

    /// <summary>The panel's rows with their padding: a multiple of 16, and of the vector's length.</summary>
    public required int Width { get; init; }

    public required int Rows { get; init; }

    /// <summary>The panel's first row in the first block of the drive or its gradient.</summary>
    public required float* Lanes { get; init; }

    public required nint BlockStride { get; init; }

    /// <summary>Scratch for the same values as [example][row].</summary>
    public required float* ByExample { get; init; }

    public required float* Weights { get; init; }

    public required float* FirstMoment { get; init; }

    public required float* SecondMoment { get; init; }

    /// <summary>Null to encode.</summary>
    public required Adam? Step { get; init; }

    [MethodImpl(Simd.Hot)]
    public void Run<T>()
        where T : unmanaged, ISimd<T>
    {
        switch (Width / T.Count)
        {
            case 1:
                Run<T, One>();
                break;
            case 2:
                Run<T, Two>();
                break;
            case 3:
                Run<T, Three>();
                break;
            default:
                Run<T, Four>();
                break;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Run<T, TCount>()
        where T : unmanaged, ISimd<T>
        where TCount : struct, ICount
    {
        if (Step is null)
        {
            if (Inputs is SparseInputs sparse)
            {
                Encode<T, TCount>(sparse);
            }
            else
            {
                Encode<T, TCount>((DenseInputs)Inputs);
            }

            WriteLanes<T>();
        }
        else
        {
            ReadLanes<T>();
            if (Inputs is SparseInputs sparse)
            {
                Update<T, TCount>(sparse);
            }
            else
            {
                Update<T, TCount>((DenseInputs)Inputs);
            }
        }
    }

    // The next chunk of weights follows this one in memory, even across panels, and is fetched during this one.
    [MethodImpl(Simd.Hot)]
    private void Encode<T, TCount>(DenseInputs x)
        where T : unmanaged, ISimd<T>
        where TCount : struct, ICount
    {
        for (var chunk = 0; chunk < x.Chunks; chunk++)
        {
            var length = x.LengthOf(chunk);
            var weights = Weights + (chunk * x.ChunkSize * Width);
            var next = (byte*)(weights + (length * Width));
            var pace = Pace(x, length * ((Count + Five - 1) / Five));
            for (var example = 0; example < Count; example += Five, next += pace * length)
            {
                var inputs = x.ByExample(chunk) + (example * x.ChunkSize);
                var drive = ByExample + (example * Width);
                PanelProduct<T, TCount>.Dense(inputs, x.ChunkSize, length, weights, drive, chunk > 0, next, pace);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Encode<T, TCount>(SparseInputs x)
        where T : unmanaged, ISimd<T>
        where TCount : struct, ICount
    {
        for (var chunk = 0; chunk < x.Chunks; chunk++)
        {
            var weights = Weights + (chunk * x.ChunkSize * Width);
            var next = (byte*)(weights + (x.LengthOf(chunk) * Width));
            var starts = x.ByExample.Starts(chunk);
            var pace = Pace(x, starts[Count + 1] / 2);
            PanelProduct<T, TCount>.Sparse(
                x.ByExample.Entries(chunk), starts, Count + 1, weights, ByExample, chunk > 0, next, pace);
        }

        // m·x = m·s + m·c
        Strip<T, TCount> centre = default, drive = default;
        var end = ByExample + (Count * Width);
        centre.Load(end);
        for (var row = ByExample; row < end; row += TCount.Value * T.Count)
        {
            drive.Load(row);
            drive.Add(centre);
            drive.Store(row);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Update<T, TCount>(DenseInputs x)
        where T : unmanaged, ISimd<T>
        where TCount : struct, ICount
    {
        var gradient = ByExample + ((Count + 1) * Width);
        for (var feature = 0; feature < x.Features; feature += Five)
        {
            var inputs = x.ByFeature + (feature * x.FeatureStride);
            var next = (byte*)(inputs + (Five * x.FeatureStride));
            PanelProduct<T, TCount>.Dense(
                inputs, x.FeatureStride, Count, ByExample, gradient, false, next, Five * sizeof(float));
            Descend<T>(gradient, feature, Math.Min(Five, x.Features - feature));
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Update<T, TCount>(SparseInputs x)
        where T : unmanaged, ISimd<T>
        where TCount : struct, ICount
    {
        // Σ g·x = Σ g·s + (Σ g)·c
        Strip<T, TCount> sum = default;
        var end = ByExample + (Count * Width);
        for (var row = ByExample; row < end; row += TCount.Value * T.Count)
        {
            sum.Add(T.Broadcast(1), row);
        }

        sum.Store(end);

        const int Batch = 2;
        var gradient = end + Width;
        for (var chunk = 0; chunk < x.Chunks; chunk++)
        {
            var entries = x.ByFeature.Entries(chunk);
            var starts = x.ByFeature.Starts(chunk);
            for (int j = 0, length = x.LengthOf(chunk); j < length; j += Batch)
            {
                var count = Math.Min(Batch, length - j);
                PanelProduct<T, TCount>.Sparse(entries, starts + j, count, ByExample, gradient, false, (byte*)gradient, 0);
                Descend<T>(gradient, (chunk * x.ChunkSize) + j, count);
            }
        }
    }

    /// <summary>Applies Adam to a few features while their gradient is still in the nearest cache.</summary>
    [MethodImpl(Simd.Inline)]
    private void Descend<T>(float* gradient, int feature, int count)
        where T : unmanaged, ISimd<T>
    {
        var adam = Step.GetValueOrDefault();
        var w = Weights + (feature * Width);
        var m = FirstMoment + (feature * Width);
        var v = SecondMoment + (feature * Width);
        for (nint i = 0, length = count * Width; i < length; i += T.Count)
        {
            Prefetch.Line(w + i + Foresight);
            Prefetch.Line(m + i + Foresight);
            Prefetch.Line(v + i + Foresight);
            adam.Update(T.Load(gradient + i), w + i, m + i, v + i);
        }
    }

    /// <summary>The bytes to prefetch in each of so many passes, to cover a chunk of weights.</summary>
    [MethodImpl(Simd.Inline)]
    private int Pace(PackedInputs x, int passes) =>
        Math.Min(Prefetch.LineBytes, (x.ChunkSize * Width * sizeof(float) / (passes + 1)) + 1);

    [MethodImpl(Simd.Hot)]
    private void WriteLanes<T>()
        where T : unmanaged, ISimd<T>
    {
        var edge = stackalloc float[Tile.Size];
        new Span<float>(ByExample + (Count * Width), (Tile.Pad(Count) - Count) * Width).Clear();
        var block = Lanes;
        for (var example = 0; example < Count; example += Tile.Side, block += BlockStride)
        {
            for (var row = 0; row < Rows; row += Tile.Side)
            {
                var left = Rows - row;
                var target = block + (row * Tile.Side);
                Tile.Transpose<T>(ByExample + (example * Width) + row, Width, left < Tile.Side ? edge : target, Tile.Side);
                if (left < Tile.Side)
                {
                    new Span<float>(edge, left * Tile.Side).CopyTo(new(target, left * Tile.Side));
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void ReadLanes<T>()
        where T : unmanaged, ISimd<T>
    {
        var edge = stackalloc float[Tile.Size];
        var block = Lanes;
        for (var example = 0; example < Count; example += Tile.Side, block += BlockStride)
        {
            for (var row = 0; row < Rows; row += Tile.Side)
            {
                var left = Rows - row;
                var source = block + (row * Tile.Side);
                if (left < Tile.Side)
                {
                    new Span<float>(source, left * Tile.Side).CopyTo(new(edge, Tile.Size));
                }

                Tile.Transpose<T>(left < Tile.Side ? edge : source, Tile.Side, ByExample + (example * Width) + row, Width);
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
