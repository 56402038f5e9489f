using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Numerics;

namespace Phynn.Learning;

/// <summary>
/// The scaled inputs of one batch, packed for the mask's products. Data that is mostly zeros is packed without them.
/// </summary>
internal sealed class InputBatch
{
    private const int SampleSize = 256;

    // Where skipping zeros stops paying for its less regular loops.
    private const double SparseShare = 0.4;

    private readonly Workers workers;
    private readonly int[] indices;
    private readonly Action<int, int> augment;
    private readonly Action<int, int> pack;
    private readonly Action<int, int> transpose;
    private Examples source;
    private Augmentation? augmentation;
    private RandomStream random;
    private float[]? augmentedValues;
    private Examples? augmented;
    private bool transposed;

    /// <summary>The choice of packing is made once, from a sample of the typical examples.</summary>
    public InputBatch(int capacity, Scaling scaling, Examples typical, Workers workers)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(capacity, 1);
        ArgumentOutOfRangeException.ThrowIfNotEqual(typical.Features, scaling.Offset.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(typical.Features, scaling.Scale.Length);
        this.workers = workers;
        source = typical;
        indices = new int[capacity];
        (augment, pack, transpose) = (Augment, Pack, Transpose);

        var sampled = Math.Min(SampleSize, typical.Count);
        var zeros = CountZeros(typical, sampled, out var total);
        Packed = total > (1 - SparseShare) * sampled * typical.Features
            ? new SparseInputs(capacity, scaling, zeros)
            : new DenseInputs(capacity, scaling);
    }

    public int Count { get; private set; }

    public PackedInputs Packed { get; }

    /// <summary>Takes the examples at these indices. Example i is augmented with random.Fork(indices[i]).</summary>
    [MethodImpl(Simd.Hot)]
    public void Load(Examples examples, ReadOnlySpan<int> indices, Augmentation? augmentation, RandomStream random)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(examples.Features, Packed.Features);
        ArgumentOutOfRangeException.ThrowIfZero(indices.Length);
        indices.CopyTo(this.indices);
        Count = indices.Length;
        source = examples;
        transposed = false;
        if (augmentation is not null)
        {
            (this.augmentation, this.random) = (augmentation, random);
            augmentedValues ??= new float[checked(this.indices.Length * Packed.Features)];
            workers.For(Count, augment);
            source = augmented ??= new Examples(augmentedValues, this.indices.Length, Packed.Features);
            for (var i = 0; i < Count; i++)
            {
                this.indices[i] = i;
            }
        }

        workers.For(Packed.Chunks, pack);
    }

    /// <summary>Packs the batch by feature too, which only an update needs.</summary>
    [MethodImpl(Simd.Hot)]
    public void Transpose()
    {
        if (!transposed)
        {
            Packed.ReserveTranspose();
            workers.For(Packed.Chunks, transpose);
            transposed = true;
        }
    }

    [MethodImpl(Simd.Hot)]
    private static int[] CountZeros(Examples examples, int sampled, out long total)
    {
        var zeros = new int[examples.Features];
        var raw = new float[examples.Features];
        total = 0;
        for (var i = 0; i < sampled; i++)
        {
            examples.Read((int)((long)i * examples.Count / sampled), raw);
            for (var j = 0; j < raw.Length; j++)
            {
                var zero = raw[j] == 0 ? 1 : 0;
                zeros[j] += zero;
                total += zero;
            }
        }

        return zeros;
    }

    [MethodImpl(Simd.Hot)]
    private void Augment(int example, int thread)
    {
        if (example + 1 < Count)
        {
            PackedInputs.Foresee(source, indices[example + 1], 0, Packed.Features);
        }

        var raw = augmentedValues.AsSpan(example * Packed.Features, Packed.Features);
        augmentation!.Read(source, indices[example], random.Fork(indices[example]), raw);
    }

    [MethodImpl(Simd.Hot)]
    private void Pack(int chunk, int thread) => Packed.Pack(workers.Width, chunk, source, indices.AsSpan(0, Count));

    [MethodImpl(Simd.Hot)]
    private void Transpose(int chunk, int thread) => Packed.Transpose(workers.Width, chunk, Count);
}
