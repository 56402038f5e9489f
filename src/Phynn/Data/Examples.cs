using System.IO.Hashing;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Phynn.Data;

/// <summary>
/// Inputs as they stood in the file, before scaling, with their labels or targets. Parts of a data set and the windows
/// of a series are views of one array.
/// </summary>
internal sealed partial class Examples
{
    private readonly byte[]? bytes;
    private readonly float[]? floats;

    // Where each example starts in the array. Null when they simply follow one another.
    private readonly int[]? starts;
    private Moments? moments;

    /// <summary>Examples that follow one another in <paramref name="values"/>, which holds bytes or floats.</summary>
    public Examples(Array values, int count, int features, int[]? labels = null, float[]? targets = null)
        : this(values, null, count, features, labels, targets)
    {
    }

    private Examples(Array values, int[]? starts, int count, int features, int[]? labels, float[]? targets)
    {
        floats = values as float[];
        bytes = floats is null ? (byte[])values : null;
        this.starts = starts;
        Count = count;
        Features = features;
        Labels = labels;
        Targets = targets;
    }

    public int Count { get; }

    public int Features { get; }

    /// <summary>Each example's index into the schema's classes.</summary>
    public int[]? Labels { get; }

    /// <summary>[example][output], in the file's units.</summary>
    public float[]? Targets { get; }

    /// <summary>The unbroken runs of examples, each in order of time, if they are a stream's rows or windows.</summary>
    public SeriesBounds? Series { get; private set; }

    /// <summary>Where such examples lie in their recording.</summary>
    public Timeline? Timeline { get; private set; }

    /// <summary>For the end of a series that was held out: the examples just before it, up to its first.</summary>
    public Examples? Past { get; private set; }

    /// <summary>Whether to use <see cref="Bytes"/> or <see cref="Floats"/>.</summary>
    public bool IsBytes => bytes is not null;

    public Moments Moments => moments ??= Moments.Of(this);

    private Array Values => (Array?)bytes ?? floats!;

    public ReadOnlySpan<byte> Bytes(int index) => bytes.AsSpan(Start(index), Features);

    public ReadOnlySpan<float> Floats(int index) => floats.AsSpan(Start(index), Features);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(int index, Span<float> raw)
    {
        if (floats is not null)
        {
            Floats(index).CopyTo(raw);
            return;
        }

        var source = Bytes(index);
        var whole = MemoryMarshal.Cast<byte, Vector<byte>>(source);
        var wide = MemoryMarshal.Cast<float, Vector<float>>(raw);
        for (var v = 0; v < whole.Length; v++)
        {
            Vector.Widen(whole[v], out var low, out var high);
            wide[4 * v] = Vector.ConvertToSingle(Vector.WidenLower(low).As<uint, int>());
            wide[(4 * v) + 1] = Vector.ConvertToSingle(Vector.WidenUpper(low).As<uint, int>());
            wide[(4 * v) + 2] = Vector.ConvertToSingle(Vector.WidenLower(high).As<uint, int>());
            wide[(4 * v) + 3] = Vector.ConvertToSingle(Vector.WidenUpper(high).As<uint, int>());
        }

        for (var i = whole.Length * Vector<byte>.Count; i < source.Length; i++)
        {
            raw[i] = source[i];
        }
    }

    /// <summary>The examples at these indices, in this order. They form series only if those are given.</summary>
    public Examples Select(IReadOnlyList<int> indices, SeriesBounds? series = null)
    {
        var outputs = Targets is null || Count == 0 ? 0 : Targets.Length / Count;
        var chosen = new int[indices.Count];
        var labels = Labels is null ? null : new int[chosen.Length];
        var targets = Targets is null ? null : new float[chosen.Length * outputs];
        for (var i = 0; i < chosen.Length; i++)
        {
            var index = indices[i];
            chosen[i] = Start(index);
            labels?[i] = Labels![index];
            Targets.AsSpan(index * outputs, outputs).CopyTo(targets.AsSpan(i * outputs, outputs));
        }

        return new Examples(Values, chosen, chosen.Length, Features, labels, targets)
        {
            Series = series,
            Timeline = Timeline,
        };
    }

    /// <summary>Whole series, in this order.</summary>
    public Examples SelectSeries(IReadOnlyList<int> series) => Select(
        [.. series.SelectMany(index => Enumerable.Range(Series!.Start(index), Series.Length(index)))],
        new SeriesBounds([.. series.Select(Series!.Length)]));

    /// <summary>Consecutive examples, with what is left of their series.</summary>
    public Examples Slice(int start, int count)
    {
        var slice = Select([.. Enumerable.Range(start, count)], Series?.Slice(start, count));
        var isWithin = count > 0 && Series is not null && Series.Start(Series.Of(start)) < start;
        slice.Past = start == 0 ? Past : isWithin ? Slice(0, start) : null;
        return slice;
    }

    /// <summary>The rows of the first series that lie in the <see cref="Past"/>.</summary>
    public int PastRows => Past?.Series?.Length(Past.Series.Count - 1) ?? 0;

    /// <summary>The same series without targets, the first led in by the last so many of its past rows.</summary>
    public Examples AfterPast(int rows)
    {
        var (lengths, before) = (Series!.Lengths(), Enumerable.Range(Past!.Count - rows, rows).Select(Past.Start));
        lengths[0] += rows;
        return new(Values, [.. before, .. Enumerable.Range(0, Count).Select(Start)], rows + Count, Features, null, null)
        {
            Series = new SeriesBounds(lengths),
        };
    }

    /// <summary>The first examples, or all of them if there is no limit or they are fewer.</summary>
    public Examples First(int? limit) => limit < Count ? Slice(0, limit.Value) : this;

    public Examples WithTargets(int[]? labels, float[]? targets) =>
        new(Values, starts, Count, Features, labels, targets) { Series = Series, Timeline = Timeline, Past = Past };

    /// <summary>The same examples, as the rows of these series.</summary>
    public Examples InSeries(SeriesBounds series) =>
        new(Values, starts, Count, Features, Labels, Targets) { Series = series };

    /// <summary>So many consecutive examples as one, from each of these on, and without targets.</summary>
    public Examples Windows(int[] firsts, int length, SeriesBounds series, Timeline timeline) =>
        new(Values, Array.ConvertAll(firsts, Start), firsts.Length, Features * length, null, null)
        {
            Series = series,
            Timeline = timeline,
        };

    /// <summary>The series that an example comes from, and the step there that it predicts.</summary>
    public (int Series, int Step) Locate(int index) => Timeline!.Locate(Start(index));

    /// <summary>Overwrites each NaN with its feature's stand-in.</summary>
    public void FillMissing(IReadOnlyList<float> standIns)
    {
        for (var i = 0; floats is not null && i < Count; i++)
        {
            var row = floats.AsSpan(Start(i), Features);
            for (var j = 0; j < row.Length; j++)
            {
                row[j] = float.IsNaN(row[j]) ? standIns[j] : row[j];
            }
        }

        moments = null;
    }

    /// <summary>The values themselves, to be changed before any moments are taken.</summary>
    public Span<float> Writable(int index) => floats.AsSpan(Start(index), Features);

    public void AppendTo(XxHash128 hash)
    {
        hash.Append(MemoryMarshal.AsBytes<int>([Count, Features]));
        for (var i = 0; i < Count; i++)
        {
            hash.Append(IsBytes ? Bytes(i) : MemoryMarshal.AsBytes(Floats(i)));
        }

        hash.Append(MemoryMarshal.AsBytes<int>(Labels));
        hash.Append(MemoryMarshal.AsBytes<float>(Targets));
        if (Series is { Count: > 1 } && Timeline?.Series.Count != 1)
        {
            hash.Append(MemoryMarshal.AsBytes<int>(Series.Lengths()));
        }
    }

    private int Start(int index)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)Count, nameof(index));
        return starts?[index] ?? index * Features;
    }
}
