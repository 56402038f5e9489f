using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Phynn.Data;
using Phynn.Numerics;

namespace Phynn.Network;

/// <summary>
/// The inputs of one batch. Each thread scales and packs them for itself when it first needs them, which takes less
/// time than fetching another core's packing.
/// </summary>
internal sealed class InputBatch
{
    private const int SampleSize = 256;
    private const int MostBytesFetched = 128 * 1024;

    // Few enough tasks that taking them costs little.
    private const int ImagesPerTask = 5;

    private readonly Scaling scaling;
    private readonly Workers workers;
    private readonly int[] indices;
    private readonly PackedInputs?[] packings;
    private readonly PairedInputs?[] pairings;
    private readonly AlignedArray?[] unrounded;
    private readonly Action<int, int> augment;
    private bool[] oftenZero;
    private Examples source;
    private Augmentation? augmentation;
    private RandomStream random;
    private Array? augmentedValues;
    private Examples? augmented;
    private long loads;

    public InputBatch(int capacity, Scaling scaling, Workers workers)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(capacity, 1);
        ArgumentOutOfRangeException.ThrowIfNotEqual(scaling.Scale.Length, scaling.Offset.Length);
        (Capacity, Features) = (capacity, scaling.Offset.Length);
        (this.scaling, this.workers) = (scaling, workers);
        source = new Examples(Array.Empty<float>(), 0, Features);
        indices = new int[capacity];
        packings = new PackedInputs?[workers.Threads];
        pairings = new PairedInputs?[workers.Threads];
        unrounded = new AlignedArray?[workers.Threads];
        augment = Augment;
        oftenZero = new bool[Features];
    }

    public int Capacity { get; }

    public int Features { get; }

    public int Count { get; private set; }

    /// <summary>Learns from a sample of these examples which features are often zero, to skip them.</summary>
    public void Expect(Examples typical)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(typical.Features, Features);

        // A single block would not repay new packings.
        var found = typical.Count > LaneArray.Lanes ? FindOftenZero(typical) : new bool[Features];
        if (!found.AsSpan().SequenceEqual(oftenZero))
        {
            oftenZero = found;
            Array.Clear(packings);
            Array.Clear(pairings);
        }
    }

    /// <summary>
    /// Takes the examples at these indices. Example i is augmented with random.Fork(indices[i]), and an image of bytes
    /// is then rounded to bytes again.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Load(Examples examples, ReadOnlySpan<int> indices, Augmentation? augmentation, RandomStream random)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(examples.Features, Features);
        ArgumentOutOfRangeException.ThrowIfZero(indices.Length);
        indices.CopyTo(this.indices);
        (Count, source) = (indices.Length, examples);
        loads++;
        if (augmentation is null)
        {
            return;
        }

        if (augmented?.IsBytes != examples.IsBytes)
        {
            var length = checked(Capacity * Features);
            augmentedValues = examples.IsBytes ? new byte[length] : new float[length];
            augmented = new Examples(augmentedValues, Capacity, Features);
        }

        (this.augmentation, this.random) = (augmentation, random);
        workers.For((Count + ImagesPerTask - 1) / ImagesPerTask, augment);
        source = augmented;
        for (var i = 0; i < Count; i++)
        {
            this.indices[i] = i;
        }
    }

    /// <summary>Asks for examples to be brought into the cache, as long as they would crowd nothing out.</summary>
    [MethodImpl(Simd.Hot)]
    public static unsafe void Fetch(Examples examples, ReadOnlySpan<int> indices)
    {
        var room = MostBytesFetched;
        foreach (var index in indices)
        {
            var raw = PackedInputs.RawOf(examples, index);
            if ((room -= raw.Length) < 0)
            {
                return;
            }

            fixed (byte* start = raw)
            {
                Prefetch.Range(start, raw.Length);
            }
        }
    }

    /// <summary>The calling thread's packing of the batch.</summary>
    [MethodImpl(Simd.Hot)]
    public PackedInputs PackedFor(int thread)
    {
        var packed = packings[thread] ??= new PackedInputs(Capacity, scaling, oftenZero);
        if (packed.Number != loads)
        {
            packed.Pack(loads, source, indices.AsSpan(0, Count));
        }

        return packed;
    }

    /// <summary>The same as integers, for a batch that suits them.</summary>
    [MethodImpl(Simd.Hot)]
    public PairedInputs PairedFor(int thread)
    {
        var paired = pairings[thread] ??= new PairedInputs(Capacity, scaling, oftenZero);
        if (paired.Number != loads)
        {
            paired.Pack(loads, source, indices.AsSpan(0, Count));
        }

        return paired;
    }

    [MethodImpl(Simd.Hot)]
    private static bool[] FindOftenZero(Examples examples)
    {
        var sampled = Math.Min(SampleSize, examples.Count);
        var zeros = new int[examples.Features];
        var raw = new float[examples.Features];
        for (var i = 0; i < sampled; i++)
        {
            examples.Read((int)((long)i * examples.Count / sampled), raw);
            for (var j = 0; j < raw.Length; j++)
            {
                zeros[j] += raw[j] == 0 ? 1 : 0;
            }
        }

        return Array.ConvertAll(zeros, count => count > sampled / 16);
    }

    /// <summary>Rounds values that lie between 0 and 255.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Round(ReadOnlySpan<float> values, Span<byte> bytes)
    {
        var quads = MemoryMarshal.Cast<float, Vector128<float>>(values);
        var whole = MemoryMarshal.Cast<byte, Vector128<byte>>(bytes);
        for (var i = 0; i < whole.Length; i++)
        {
            var four = quads.Slice(4 * i, 4);
            whole[i] = Vector128.Narrow(
                Vector128.Narrow(Nearest(four[0]), Nearest(four[1])),
                Vector128.Narrow(Nearest(four[2]), Nearest(four[3])));
        }

        for (var i = whole.Length * Vector128<byte>.Count; i < bytes.Length; i++)
        {
            bytes[i] = (byte)(values[i] + 0.5f);
        }

        [MethodImpl(Simd.Inline)]
        static Vector128<uint> Nearest(Vector128<float> x) =>
            Vector128.ConvertToInt32Native(x + Vector128.Create(0.5f)).AsUInt32();
    }

    [MethodImpl(Simd.Hot)]
    private unsafe void Augment(int task, int thread)
    {
        for (var example = task * ImagesPerTask; example < Math.Min(Count, (task + 1) * ImagesPerTask); example++)
        {
            fixed (byte* next = PackedInputs.RawOf(source, indices[Math.Min(example + 1, Count - 1)]))
            {
                Prefetch.Range(next, Features);
            }

            var raw = augmentedValues is float[] floats
                ? floats.AsSpan(example * Features, Features)
                : (unrounded[thread] ??= new AlignedArray(Features + Tile.Size)).Span[..Features];
            augmentation!.Read(source, indices[example], random.Fork(indices[example]), raw);
            if (augmentedValues is byte[] bytes)
            {
                Round(raw, bytes.AsSpan(example * Features, Features));
            }
        }
    }
}
