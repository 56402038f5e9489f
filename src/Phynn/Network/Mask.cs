using System.Runtime.CompilerServices;
using Phynn.Numerics;

namespace Phynn.Network;

internal enum MaskPart
{
    Weights,
    FirstMoment,
    SecondMoment,
}

/// <summary>
/// The input mask m and its Adam moments. Its rows are cut into panels of a few vectors, each laid out
/// [feature][row]. A panel is one thread's task, and no sum crosses panels, so the bits do not depend on the threads.
/// </summary>
internal sealed unsafe class Mask
{
    // Floats between two threads' weights, so that prefetching past a panel does not take another thread's.
    private const int Gap = 2 * QuadPanel.EncodeForesight;

    private readonly int rows;
    private readonly int features;
    private readonly int paddedFeatures;
    private readonly bool rounds;
    private readonly int widest;
    private readonly Workers workers;
    private readonly int[] firstRows;
    private readonly AlignedArray?[] parts = new AlignedArray?[3];
    private readonly AlignedArray?[] scratch;
    private readonly Action<int, int> work;

    // The arguments of the loop that is running. Without an Adam step, it encodes.
    private InputBatch? batch;
    private LaneArray? lanes;
    private Adam? adam;
    private bool rounding;

    /// <param name="rows">The values of one example's drive.</param>
    /// <param name="features">Of one example.</param>
    /// <param name="workers">The threads to use.</param>
    /// <param name="rounds">Whether it learns by 16-bit products. See <see cref="PairedInputs.Suit"/>.</param>
    public Mask(int rows, int features, Workers workers, bool rounds = false)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(rows, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(features, 1);
        (this.rows, this.features, this.workers, this.rounds) = (rows, features, workers, rounds);
        paddedFeatures = PackedInputs.GroupsOf(features) * Quad.Length;
        scratch = new AlignedArray?[workers.Threads];
        work = Work;
        Part(MaskPart.Weights);

        // Nearly equal panels, as many for each thread.
        var length = workers.Width.Length();
        var vectors = (rows + length - 1) / length;
        var most = rounds ? PairProduct.MostVectors(workers.Width) : QuadPanel.MostVectors(workers.Width);
        var perRound = most * workers.Threads;
        widest = most * length;
        var panels = Math.Min(vectors, (vectors + perRound - 1) / perRound * workers.Threads);
        firstRows = new int[panels + 1];
        for (var panel = 0; panel <= panels; panel++)
        {
            firstRows[panel] = (int)((long)panel * vectors / panels) * length;
        }
    }

    /// <summary>The most memory that a mask and one batch of its inputs take.</summary>
    public static double Bytes(int rows, int features, int batch, bool trained, int threads)
    {
        var weights = (rows + (double)Tile.Side) * (features + Quad.Length) * sizeof(float);
        var packings = (double)Math.Min(threads, (rows + Quad.Length - 1) / Quad.Length) * (batch + 1)
            * PackedInputs.GroupsOf(features) * sizeof(Quad);

        // Training may augment a batch, and may pair a small one, which takes less room than its quads.
        var pairings = batch <= PairRows.MostColumns ? packings : 0;
        return packings + (trained ? (3 * weights) + pairings + ((double)batch * features * sizeof(float)) : weights);
    }

    /// <summary>drive[example][row] = m[row] · x[example]. The rest of the last example's block becomes zero.</summary>
    /// <param name="x">The batch.</param>
    /// <param name="drive">Receives the product.</param>
    /// <param name="toLearn">Whether only an update depends on it. A score never comes from rounded weights.</param>
    public void Encode(InputBatch x, LaneArray drive, bool toLearn = false) => Run(x, drive, null, rounds && toLearn);

    /// <summary>One step of Adam along Σ over examples of gradient[example][row] · x[example][feature].</summary>
    public void Update(InputBatch x, LaneArray gradient, AdamStep step)
    {
        Part(MaskPart.FirstMoment);
        Part(MaskPart.SecondMoment);
        Run(x, gradient, new Adam(step), rounds);
    }

    public void Read(MaskPart part, Span<float> rowMajor)
    {
        fixed (float* values = rowMajor)
        {
            Copy(part, values, rowMajor.Length, toPanels: false);
        }
    }

    public void Write(MaskPart part, ReadOnlySpan<float> rowMajor)
    {
        fixed (float* values = rowMajor)
        {
            Copy(part, values, rowMajor.Length, toPanels: true);
        }
    }

    [MethodImpl(Simd.Inline)]
    private AlignedArray Part(MaskPart part) =>
        parts[(int)part] ??= new AlignedArray(((long)Tile.Pad(rows) * paddedFeatures) + ((long)workers.Threads * Gap));

    [MethodImpl(Simd.Inline)]
    private int ThreadOf(int panel) => panel * workers.Threads / (firstRows.Length - 1);

    [MethodImpl(Simd.Inline)]
    private int StartOf(int panel) => (firstRows[panel] * paddedFeatures) + (ThreadOf(panel) * Gap);

    [MethodImpl(Simd.Hot)]
    private void Copy(MaskPart part, float* rowMajor, int length, bool toPanels)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(length, rows * features);
        for (var panel = 0; panel < firstRows.Length - 1; panel++)
        {
            var (first, width) = (firstRows[panel], firstRows[panel + 1] - firstRows[panel]);
            for (var row = first; row < Math.Min(rows, first + width); row++)
            {
                var packed = Part(part).Pointer + StartOf(panel) + (row - first);
                for (var end = rowMajor + features; rowMajor < end; rowMajor++, packed += width)
                {
                    *(toPanels ? packed : rowMajor) = *(toPanels ? rowMajor : packed);
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Run(InputBatch x, LaneArray values, Adam? step, bool rounded)
    {
        if (x.Count == 0 || x.Features != features || values.Rows < rows
            || values.Blocks < LaneArray.BlocksFor(x.Count))
        {
            throw new ArgumentException("The batch is empty, or it, the mask and the waveforms differ in shape.");
        }

        // A row for each example. Floats need one for the centre, and eight for gradients that wait for Adam.
        var needed = (Tile.Pad(x.Capacity) + (rounds ? PairPanel.ScratchRows : Tile.Side)) * Tile.Pad(widest);
        for (var thread = 0; thread < scratch.Length; thread++)
        {
            if (!(scratch[thread]?.Length >= needed))
            {
                scratch[thread] = new AlignedArray(needed);
            }
        }

        (batch, lanes, adam, rounding) = (x, values, step, rounded);
        workers.For(firstRows.Length - 1, work);
    }

    [MethodImpl(Simd.Hot)]
    private void Work(int index, int thread)
    {
        var width = firstRows[index + 1] - firstRows[index];
        if (rounding)
        {
            var (panel, isLast) = (Panel(index, 0, width, thread), ThreadOf(index + 1) != ThreadOf(index));
            workers.Width.Run(new PairPanel(panel, batch!.PairedFor(thread), paddedFeatures, isLast));
            return;
        }

        // Floats take a panel that is wide enough for pairs in several strips.
        var strip = QuadPanel.MostVectors(workers.Width) * workers.Width.Length();
        for (var row = 0; row < width; row += strip)
        {
            var panel = Panel(index, row, Math.Min(strip, width - row), thread);
            workers.Width.Run(new QuadPanel(panel, batch!.PackedFor(thread)));
        }
    }

    [MethodImpl(Simd.Hot)]
    private MaskPanel Panel(int index, int row, int width, int thread)
    {
        var (first, start) = (firstRows[index] + row, StartOf(index) + row);
        return new MaskPanel
        {
            Count = batch!.Count,
            Width = width,
            Rows = Math.Min(width, rows - first),
            Lanes = lanes!.Values.Pointer + (first * LaneArray.Lanes),
            BlockStride = lanes.Rows * LaneArray.Lanes,
            ByExample = scratch[thread]!.Pointer,
            Stride = firstRows[index + 1] - firstRows[index],
            Weights = Part(MaskPart.Weights).Pointer + start,
            FirstMoment = adam is null ? null : Part(MaskPart.FirstMoment).Pointer + start,
            SecondMoment = adam is null ? null : Part(MaskPart.SecondMoment).Pointer + start,
            Step = adam,
        };
    }
}
