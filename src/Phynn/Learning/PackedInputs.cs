using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Phynn.Data;
using Phynn.Numerics;

namespace Phynn.Learning;

/// <summary>
/// The scaled inputs of a batch: for each group of four features, the examples in which they are not all zero.
/// Centring would fill the zeros in, so an input is split as x = s + c, with s = raw · scale and c = −offset · scale.
/// The c that all examples share is listed as one more example, after the last.
/// </summary>
internal sealed unsafe class PackedInputs
{
    // How far ahead in each example to ask memory for: a shuffled example is never in a cache.
    private const int Foresight = 3 * Prefetch.LineBytes;

    private readonly int features;
    private readonly AlignedArray offset;
    private readonly AlignedArray scale;
    private readonly AlignedArray centre;
    private readonly AlignedArray quads;
    private readonly int[] starts;
    private readonly nint[] sources;

    /// <summary>
    /// Only features that are often zero are split. Another has few zeros to lose, and its offset may be so much larger
    /// than its spread that s + c would have no digits left.
    /// </summary>
    public PackedInputs(int capacity, Scaling scaling, bool[] oftenZero)
    {
        features = oftenZero.Length;
        Groups = GroupsOf(features);
        offset = new AlignedArray(Groups * Quad.Length);
        scale = new AlignedArray(Groups * Quad.Length);
        centre = new AlignedArray(Groups * Quad.Length);
        scaling.Scale.CopyTo(scale.Span);
        for (var j = 0; j < features; j++)
        {
            offset.Span[j] = oftenZero[j] ? 0 : scaling.Offset[j];
            centre.Span[j] = oftenZero[j] ? -scaling.Offset[j] * scaling.Scale[j] : 0;
        }

        quads = new AlignedArray((capacity + 1L) * Groups * sizeof(Quad) / sizeof(float));
        starts = new int[Groups + 1];
        sources = new nint[capacity];
    }

    public int Groups { get; }

    /// <summary>Which batch this holds, by its owner's count.</summary>
    public long Number { get; private set; }

    public static int GroupsOf(int features) => (features + Quad.Length - 1) / Quad.Length;

    /// <summary>The first quad of a group, which is also the end of the group before.</summary>
    [MethodImpl(Simd.Inline)]
    public Quad* Start(int group) => (Quad*)quads.Pointer + starts[group];

    [MethodImpl(Simd.Hot)]
    public void Pack(long number, Examples examples, ReadOnlySpan<int> indices)
    {
        // All the examples lie in one array, which this pins.
        fixed (byte* pinned = RawOf(examples, indices[0]))
        {
            for (var i = 0; i < indices.Length; i++)
            {
                sources[i] = (nint)Unsafe.AsPointer(ref MemoryMarshal.GetReference(RawOf(examples, indices[i])));
                Prefetch.Range((void*)sources[i], Foresight);
            }

            if (examples.IsBytes)
            {
                Pack<byte>(sources.AsSpan(0, indices.Length));
            }
            else
            {
                Pack<float>(sources.AsSpan(0, indices.Length));
            }
        }

        Number = number;
    }

    [MethodImpl(Simd.Inline)]
    public static ReadOnlySpan<byte> RawOf(Examples examples, int index) =>
        examples.IsBytes ? examples.Bytes(index) : MemoryMarshal.AsBytes(examples.Floats(index));

    /// <summary>Writes a quad, and moves past it unless it is zero.</summary>
    [MethodImpl(Simd.Inline)]
    private static nint Append(Quad* list, nint count, Simd128 x, int example)
    {
        Simd128.Store(&list[count].A, x);
        list[count].Row = example;
        return count + (nint)((Simd128.NonZeroLanes(x) + 15) >> 4);
    }

    [MethodImpl(Simd.Hot)]
    private void Pack<TRaw>(ReadOnlySpan<nint> examples)
        where TRaw : unmanaged
    {
        var list = (Quad*)quads.Pointer;
        nint count = 0;
        for (int group = 0, first = 0; first < features; group++, first += Quad.Length)
        {
            nint place = first * sizeof(TRaw);
            if (place % Prefetch.LineBytes == 0)
            {
                foreach (var example in examples)
                {
                    Prefetch.Line((byte*)example + place + Foresight);
                }
            }

            var offsets = Simd128.Load(offset.Pointer + first);
            var scales = Simd128.Load(scale.Pointer + first);
            if (first + Quad.Length <= features)
            {
                for (var i = 0; i < examples.Length; i++)
                {
                    var source = (byte*)examples[i] + place;
                    var raw = typeof(TRaw) == typeof(byte) ? Simd128.Load(source) : Simd128.Load((float*)source);
                    count = Append(list, count, (raw - offsets) * scales, i);
                }
            }
            else
            {
                count = PackLast<TRaw>(examples, first, count);
            }

            count = Append(list, count, Simd128.Load(centre.Pointer + first), examples.Length);
            starts[group + 1] = (int)count;
        }
    }

    /// <summary>A last group of fewer than four features, which must not be read past the example's end.</summary>
    [MethodImpl(Simd.Hot)]
    private nint PackLast<TRaw>(ReadOnlySpan<nint> examples, int first, nint count)
    {
        var x = stackalloc float[Quad.Length];
        for (var i = 0; i < examples.Length; i++)
        {
            for (var j = first; j < features; j++)
            {
                var raw = typeof(TRaw) == typeof(byte) ? ((byte*)examples[i])[j] : ((float*)examples[i])[j];
                x[j - first] = (raw - offset.Pointer[j]) * scale.Pointer[j];
            }

            count = Append((Quad*)quads.Pointer, count, Simd128.Load(x), i);
        }

        return count;
    }
}
