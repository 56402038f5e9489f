using Phynn.Data;
using Phynn.Formats.Readers;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Sources;

/// <summary>Finds a recording's time among the arrays of its file: a vector of times, an interval or a rate.</summary>
internal static class Clock
{
    public static bool IsTimeName(string name) =>
        ColumnRoles.IsTimeName(name) || Leaf(name) is "tout" || ColumnRoles.IsTimeName(name.Split('/')[^1]);

    /// <summary>The values, if they are a vector that rises.</summary>
    public static double[]? Times(NamedArray? array) =>
        array is { IsReadable: true, Value: { Axes: [var length], Items: null } } ? Times(array.Value, [length]) : null;

    /// <summary>The time of each row of these series, from a vector for each or from one for all.</summary>
    public static double[]? Times(StoredArray times, int[] lengths)
    {
        var vectors = times.Items ?? [.. lengths.Select(_ => times)];
        if (vectors.Count != lengths.Length)
        {
            return null;
        }

        List<double> all = [];
        foreach (var (vector, length) in vectors.Zip(lengths))
        {
            if (vector is not { IsPlain: true, IsNumbers: true, Axes.Length: <= 1 } || vector.Size != length
                || !Rises(vector.Real.ToDoubles()))
            {
                return null;
            }

            all.AddRange(vector.Real.ToDoubles());
        }

        return [.. all];
    }

    /// <summary>The time of so many rows, and the arrays that tell it.</summary>
    public static (TimeAxis Axis, NamedArray[] Arrays)? Find(List<NamedArray> arrays, int rows)
    {
        if (arrays.Find(array => IsTimeName(array.Name) && Times(array)?.Length == rows) is { } vector)
        {
            return (new TimeAxis(vector.Name, Times(vector)!), [vector]);
        }

        NamedArray? Setting(params string[] names) => arrays.Find(array => names.Contains(Leaf(array.Name))
            && array.IsReadable && array.Value is { IsPlain: true, IsNumbers: true, Size: 1 });
        var interval = Setting("dt", "ts", "tinterval", "interval", "sampleinterval", "xincrement", "xinc");
        var rate = Setting("fs", "samplerate", "samplingrate");
        var start = Setting("t0", "tstart", "xorigin", "xorg");
        static double? Of(NamedArray? setting) => setting?.Value.Real.ToDoubles()[0];
        return (Of(interval) ?? 1 / Of(rate)) is > 0 and < 1e30 and var step && Math.Abs(Of(start) ?? 0) < 1e30
            ? (Even(Of(start) ?? 0, step, rows), [interval ?? rate!, .. start is null ? [] : new[] { start }])
            : null;
    }

    /// <summary>Times in seconds, evenly apart.</summary>
    public static TimeAxis Even(double start, double interval, int rows)
    {
        var times = new double[MemoryLimit.RequireArray(rows, 8, "The time axis", "Use a part of the data.")];
        for (var row = 0; row < rows; row++)
        {
            times[row] = start + (row * interval);
        }

        return new TimeAxis("time", times) { Unit = "s" };
    }

    private static string Leaf(string name) => Cells.Key(name.Split('/')[^1]);

    private static bool Rises(double[] times) =>
        Array.TrueForAll(times, double.IsFinite) && times.Zip(times.Skip(1)).All(pair => pair.First <= pair.Second)
        && (times.Length == 1 || times[0] < times[^1]);
}
