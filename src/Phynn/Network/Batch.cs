using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Numerics;

namespace Phynn.Network;

/// <summary>The examples that go through the stages together. Its owner fills it again for the next ones.</summary>
/// <param name="source">Where the examples come from.</param>
internal sealed class Batch(Examples source)
{
    public Examples Source => source;

    /// <summary>How to vary the examples, if at all.</summary>
    public Augmentation? Augmentation { get; init; }

    /// <summary>Which of the source's examples.</summary>
    public ReadOnlyMemory<int> Indices { get; set; }

    /// <summary>Those of the batch after this one, if they are known. They are fetched from memory early.</summary>
    public ReadOnlyMemory<int> Upcoming { get; set; }

    /// <summary>The source of this batch's augmentation and noise.</summary>
    public RandomStream Random { get; set; }

    /// <summary>In training, how many batches came before it.</summary>
    public long Update { get; set; }

    public CancellationToken Cancellation { get; set; }

    public int Count => Indices.Length;

    /// <summary>Which of a stream's examples count. The others lead a piece in, lack a target or fill a lane.</summary>
    public bool[]? Counts { get; set; }

    /// <summary>How many of the examples count.</summary>
    public int Counted { get => Counts is null ? Count : field; set; }

    public int Blocks => LaneArray.BlocksFor(Count);

    [MethodImpl(Simd.Inline)]
    public bool IsCounted(int example) => Counts is null ? example < Count : Counts[example];

    [MethodImpl(Simd.Inline)]
    public ReadOnlySpan<int> InBlock(int block) =>
        Indices.Span[(block * LaneArray.Lanes)..Math.Min(Count, (block + 1) * LaneArray.Lanes)];
}
