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

    private const int Section = PairRows.MostColumns;

    // With fewer, rounding the mask takes longer than it saves.
    private const int FewestExamples = 32;

    // The examples whose pairs have their bits in one lane.
    private const int HalfBatch = Section / 2;
    private const int MostBytesFetched = 2048;

    private readonly int features;
    private readonly int capacity;
    private readonly AlignedArray levels;
    private readonly AlignedArray centre;
    private readonly AlignedArray ones;

    // [section of features][example][pair of features], and [section][example].
    private readonly AlignedArray byExample;
    private readonly AlignedArray exampleBits;

    // [group][pair of examples][feature], and [feature]. The bits of 32 pairs at a time are gathered first.
    private readonly AlignedArray byFeature;
    private readonly AlignedArray featureBits;
    private readonly AlignedArray gathered;
    private int count;

    public PairedInputs(int capacity, Scaling scaling, bool[] oftenZero)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(capacity, Section);
        (features, this.capacity, Scale) = (oftenZero.Length, Tile.Pad(capacity), scaling.Scale[0]);
        var padded = (features + Section - 1L) / Section * Section;
        (levels, centre, ones) = (new(padded / 2), new(padded), new(Section));
        (byExample, exampleBits) = (new(padded / 2 * this.capacity), new(2 * padded / Section * this.capacity));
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

    /// <summary>Whether batches of these examples can be paired, and gain by it. Arm's floats are as quick.</summary>
    public static bool Suit(Examples examples, Scaling scaling, int capacity) =>
        Avx2.IsSupported && examples is { IsBytes: true, Features: >= Section }
        && capacity is >= FewestExamples and <= Section
        && !scaling.Scale.AsSpan().ContainsAnyExcept(scaling.Scale[0]);

    /// <summary>A row for each example, over the section of features that starts at this one.</summary>
    [MethodImpl(Simd.Inline)]
    public PairRows Examples(int first) => new(
        (ulong*)exampleBits.Pointer + (first / Section * capacity),
        (int*)byExample.Pointer + (first / 2 * capacity),
        Section / 2,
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
                Prefetch.Range(c, Math.Min(features, MostBytesFetched));
                Prefetch.Range(d, Math.Min(features, MostBytesFetched));
                PackTwo(example, a, b);
            }

            if (example % HalfBatch == HalfBatch - 2 || example + 2 >= count)
            {
                var bits = (uint*)featureBits.Pointer + (example / HalfBatch);
                var source = (uint*)gathered.Pointer;
                for (var j = 0; j < features; j++)
                {
                    (bits[2 * j], source[j]) = (source[j], 0);
                }
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static Vector256<ushort> Load(byte* raw, ushort* levels) =>
        Vector256.WidenLower(Vector128.Load(raw).ToVector256Unsafe()) - Vector256.Load(levels);

    [MethodImpl(Simd.Inline)]
    private static void KeepByExample(Vector256<uint> pairs, uint* target, byte* bits)
    {
        pairs.Store(target);
        *bits = (byte)~Vector256.Equals(pairs, Vector256<uint>.Zero).ExtractMostSignificantBits();
    }

    [MethodImpl(Simd.Inline)]
    private static void KeepByFeature(Vector256<uint> pairs, uint* target, uint* bits, Vector256<uint> bit)
    {
        pairs.Store(target);
        (Vector256.Load(bits) | Vector256.AndNot(bit, Vector256.Equals(pairs, Vector256<uint>.Zero))).Store(bits);
    }

    [MethodImpl(Simd.Hot)]
    private void PackTwo(int example, byte* a, byte* b)
    {
        const int half = Group / 2;
        var bit = Vector256.Create(1u << (example % HalfBatch / 2));
        var rows = (uint*)byExample.Pointer + (example * Section / 2);
        var rowBits = (byte*)exampleBits.Pointer + (example * sizeof(ulong));
        var columns = (uint*)byFeature.Pointer + (example * half);
        var columnBits = (uint*)gathered.Pointer;
        var level = (ushort*)levels.Pointer;
        var (length, examples) = ((nuint)features, (nuint)capacity);
        var ends = stackalloc byte[2 * Group];
        for (nuint first = 0; first < length; first += Group, a += Group, b += Group, columns += examples * half)
        {
            // A last group of fewer features must not be read past the example's end.
            if (first + Group > length)
            {
                for (nuint j = 0; first + j < length; j++)
                {
                    (ends[j], ends[Group + j]) = (a[j], b[j]);
                }

                a = ends;
                b = ends + Group;
            }

            var (x, y) = (Load(a, level + first), Load(b, level + first));
            var (before, within) = (first / Section * examples, first % Section);
            var row = rows + (((before * Section) + within) / 2);
            var bits = rowBits + (before * sizeof(ulong)) + (within / Group);
            KeepByExample(x.AsUInt32(), row, bits);
            KeepByExample(y.AsUInt32(), row + (Section / 2), bits + sizeof(ulong));

            var lower = Vector256.WidenLower(x) | (Vector256.WidenLower(y) << 16);
            var upper = Vector256.WidenUpper(x) | (Vector256.WidenUpper(y) << 16);
            KeepByFeature(lower, columns, columnBits + first, bit);
            KeepByFeature(upper, columns + half, columnBits + first + half, bit);
        }
    }
}
