using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Phynn.Data;

/// <summary>The mean, the variance and the extremes of each feature over some examples.</summary>
internal sealed record Moments(double[] Mean, double[] Variance, float[] Least, float[] Most)
{
    // 255² times this still fits in 32 bits.
    private const int RowsPerFlush = 65_536;

    public static Moments Of(Examples examples)
    {
        var features = examples.Features;
        var moments = new Moments(new double[features], new double[features], new float[features], new float[features]);
        var origin = examples.IsBytes ? moments.SumBytes(examples) : moments.SumFloats(examples);
        for (var j = 0; j < features; j++)
        {
            var mean = moments.Mean[j] / examples.Count;
            moments.Variance[j] = Math.Max(0, (moments.Variance[j] / examples.Count) - (mean * mean));
            moments.Mean[j] = origin[j] + mean;
        }

        return moments;
    }

    // Sums about the first example, so that a large offset costs the variance no digits.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] SumFloats(Examples examples)
    {
        var origin = examples.Floats(0).ToArray();
        origin.CopyTo(Least, 0);
        origin.CopyTo(Most, 0);
        for (var i = 0; i < examples.Count; i++)
        {
            var row = examples.Floats(i);
            for (var j = 0; j < row.Length; j++)
            {
                var distance = (double)row[j] - origin[j];
                Mean[j] += distance;
                Variance[j] += distance * distance;
                Least[j] = float.MinNative(Least[j], row[j]);
                Most[j] = float.MaxNative(Most[j], row[j]);
            }
        }

        return origin;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] SumBytes(Examples examples)
    {
        var vectors = (examples.Features + Vector<byte>.Count - 1) / Vector<byte>.Count;
        var padded = new Vector<byte>[vectors];
        var least = new Vector<byte>[vectors];
        var most = new Vector<byte>[vectors];
        var sums = new Vector<uint>[4 * vectors];
        var squares = new Vector<uint>[4 * vectors];
        Array.Fill(least, Vector<byte>.AllBitsSet);
        for (var i = 0; i < examples.Count; i++)
        {
            examples.Bytes(i).CopyTo(MemoryMarshal.AsBytes(padded.AsSpan()));
            for (var v = 0; v < vectors; v++)
            {
                least[v] = Vector.Min(least[v], padded[v]);
                most[v] = Vector.Max(most[v], padded[v]);
                Vector.Widen(padded[v], out var low, out var high);
                Add(sums, 4 * v, low, high);
                Add(squares, 4 * v, low * low, high * high);
            }

            if ((i + 1) % RowsPerFlush == 0 || i == examples.Count - 1)
            {
                Flush(sums, Mean);
                Flush(squares, Variance);
            }
        }

        for (var j = 0; j < Mean.Length; j++)
        {
            Least[j] = MemoryMarshal.AsBytes(least.AsSpan())[j];
            Most[j] = MemoryMarshal.AsBytes(most.AsSpan())[j];
        }

        return new float[Mean.Length];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(Vector<uint>[] sums, int at, Vector<ushort> low, Vector<ushort> high)
    {
        sums[at] += Vector.WidenLower(low);
        sums[at + 1] += Vector.WidenUpper(low);
        sums[at + 2] += Vector.WidenLower(high);
        sums[at + 3] += Vector.WidenUpper(high);
    }

    private static void Flush(Span<Vector<uint>> sums, double[] totals)
    {
        var flat = MemoryMarshal.Cast<Vector<uint>, uint>(sums);
        for (var j = 0; j < totals.Length; j++)
        {
            totals[j] += flat[j];
        }

        sums.Clear();
    }
}
