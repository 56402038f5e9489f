using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Phynn.Data;
using Phynn.Numerics;

namespace Phynn.Network;

/// <summary>
/// A batch of bytes that share a scale, as <see cref="PairRows"/> both by example and by feature. An input is
/// x = scale·(raw − level) + centre. The level is zero for a feature that often is, and otherwise its whole offset.
/// </summary>
internal sealed unsafe class PairedInputs
{
    /// <summary>The features that are packed at a time, and whose pairs of examples lie together.</summary>
    public const int Group = 16;

    private const int Span = PairRows.MostColumns;
    private const int Pairs = Span / 2;

    // With fewer examples or features, rounding the panels takes longer than it saves.
    private const int FewestExamples = 32;

    private readonly int features;
    private readonly int capacity;
    private readonly AlignedArray levels;
    private readonly AlignedArray centre;
    private readonly AlignedArray ones;

    // [span of features][example][pair of features], and [span][example].
    private readonly AlignedArray byExample;
    private readonly AlignedArray exampleBits;

    // [group][pair of examples][feature], and [feature]. The bits of 32 pairs at a time are gathered first.
    private readonly AlignedArray byFeature;
    private readonly AlignedArray featureBits;
    private readonly AlignedArray gathered;
    private int count;

    public PairedInputs(int capacity, Scaling scaling, bool[] oftenZero)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(capacity, Span);
        (features, this.capacity, Scale) = (oftenZero.Length, Tile.Pad(capacity), scaling.Scale[0]);
        var padded = (features + Span - 1L) / Span * Span;
        (levels, centre, ones) = (new(padded / 2), new(padded), new(Span));
        (byExample, exampleBits) = (new(padded / 2 * this.capacity), new(2 * padded / Span * this.capacity));
        (byFeature, featureBits, gathered) = (new(padded / 2 * this.capacity), new(2 * padded), new(padded));
        ones.Span.Fill(1);
        for (var j = 0; j < features; j++)
        {
            var level = oftenZero[j] ? 0 : Math.Clamp(MathF.Round(scaling.Offset[j]), 0, byte.MaxValue);
            ((short*)levels.Pointer)[j] = (short)level;
            centre.Span[j] = (level - scaling.Offset[j]) * Scale;
        }
    }

    public float Scale { get; }

    /// <summary>For each feature.</summary>
    public float* Centre => centre.Pointer;

    /// <summary>For each example.</summary>
    public float* Ones => ones.Pointer;

    /// <summary>Which batch this holds, by its owner's count.</summary>
    public long Number { get; private set; }

    /// <summary>Whether batches of these examples can be paired, and gain by it. Arm multiplies floats as fast.</summary>
    public static bool Suit(Examples examples, Scaling scaling, int capacity) =>
        Avx2.IsSupported && examples is { IsBytes: true, Features: >= Span } && capacity is >= FewestExamples and <= Span
        && scaling.Scale.AsSpan().IndexOfAnyExcept(scaling.Scale[0]) < 0;

    /// <summary>A row for each example, over the <see cref="PairRows.MostColumns"/> features from this one on.</summary>
    [MethodImpl(Simd.Inline)]
    public PairRows Examples(int first) => new(
        (ulong*)exampleBits.Pointer + (first / Span * capacity),
        (int*)byExample.Pointer + (first / 2 * capacity),
        Pairs,
        1,
        count);

    /// <summary>A row for each of some features of one group, over all examples.</summary>
    [MethodImpl(Simd.Inline)]
    public PairRows Features(int first, int length) => new(
        (ulong*)featureBits.Pointer + first,
        (int*)byFeature.Pointer + (first / Group * Group * (capacity / 2)) + (first % Group),
        1,
        Group,
        length);

    [MethodImpl(Simd.Hot)]
    public void Pack(long number, Examples examples, ReadOnlySpan<int> indices)
    {
        (Number, count) = (number, indices.Length);
        featureBits.Span.Clear();
        for (var example = 0; example < count; example += 2)
        {
            // An odd last example is paired with itself, and that half then meets a gradient of zero.
            var last = count - 1;
            fixed (byte* a = examples.Bytes(indices[example]), b = examples.Bytes(indices[Math.Min(example + 1, last)]),
                c = examples.Bytes(indices[Math.Min(example + 2, last)]),
                d = examples.Bytes(indices[Math.Min(example + 3, last)]))
            {
                Prefetch.Range(c, Math.Min(features, 2048));
                Prefetch.Range(d, Math.Min(features, 2048));
                PackTwo(example, a, b);
            }

            if (example % Pairs == Pairs - 2 || example + 2 >= count)
            {
                var bits = (uint*)featureBits.Pointer + (example / Pairs);
                var source = (uint*)gathered.Pointer;
                for (var j = 0; j < features; j++)
                {
                    (bits[2 * j], source[j]) = (source[j], 0);
                }
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static byte FilledIn(Vector256<short> pairs) =>
        (byte)~Vector256.Equals(pairs.AsInt32(), Vector256<int>.Zero).ExtractMostSignificantBits();

    [MethodImpl(Simd.Inline)]
    private static void Keep(Vector256<ushort> pairs, int* target, int* bits, Vector256<int> bit)
    {
        pairs.AsInt32().Store(target);
        (Vector256.Load(bits) | Vector256.AndNot(bit, Vector256.Equals(pairs.AsInt32(), Vector256<int>.Zero))).Store(bits);
    }

    [MethodImpl(Simd.Hot)]
    private void PackTwo(int example, byte* a, byte* b)
    {
        var bit = Vector256.Create(1 << (example / 2 % 32));
        var rows = (short*)byExample.Pointer + (example * Span);
        var rowBits = (byte*)exampleBits.Pointer + (example * sizeof(ulong));
        var columns = (int*)byFeature.Pointer + (example / 2 * Group);
        var columnBits = (int*)gathered.Pointer;
        var level = (short*)levels.Pointer;
        var (length, examples) = ((nint)features, (nint)capacity);
        var ends = stackalloc byte[2 * Group];
        for (nint first = 0; first < length; first += Group, a += Group, b += Group, columns += examples / 2 * Group)
        {
            // A last group of fewer features must not be read past the example's end.
            if (first + Group > length)
            {
                for (var j = 0; first + j < length; j++)
                {
                    (ends[j], ends[Group + j]) = (a[j], b[j]);
                }

                a = ends;
                b = ends + Group;
            }

            var x = Avx2.ConvertToVector256Int16(a) - Vector256.Load(level + first);
            var y = Avx2.ConvertToVector256Int16(b) - Vector256.Load(level + first);
            var (span, place) = (first >> 7, first & (Span - 1));
            var row = rows + (span * examples * Span) + place;
            var bits = rowBits + (span * examples * sizeof(ulong)) + (place >> 4);
            x.Store(row);
            y.Store(row + Span);
            bits[0] = FilledIn(x);
            bits[sizeof(ulong)] = FilledIn(y);

            var (low, high) = (Avx2.UnpackLow(x, y).AsUInt16(), Avx2.UnpackHigh(x, y).AsUInt16());
            Keep(Avx2.Permute2x128(low, high, 0x20), columns, columnBits + first, bit);
            Keep(Avx2.Permute2x128(low, high, 0x31), columns + 8, columnBits + first + 8, bit);
        }
    }
}
