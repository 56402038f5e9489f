namespace Phynn.Formats.Series;

/// <summary>How alike neighbours are along an array's axis: steps of time are, and channels mostly are not.</summary>
internal static class Likeness
{
    private const int MostValues = 100_000;

    /// <summary>The first entries along the first axis, as many as are quick to look at.</summary>
    public static NdArray Sample(NdArray array)
    {
        var size = array.Length / array.Shape[0];
        var count = Math.Min(array.Shape[0], Math.Max(2, MostValues / size));
        var values = Array.CreateInstanceFromArrayType(array.Values.GetType(), count * size);
        Array.Copy(array.Values, values, values.Length);
        return new NdArray(values, [count, .. array.Shape[1..]]);
    }

    /// <summary>The correlation of neighbours, about the mean of the line that they lie on.</summary>
    public static double Of(NdArray array, int axis)
    {
        var sample = Sample(array);
        var (values, length) = (sample.ToFloats(), sample.Shape[axis]);
        var stride = sample.Shape[(axis + 1)..].Aggregate(1, (product, next) => product * next);
        var (sum, lines) = (0.0, 0);
        for (var line = 0; line < values.Length / length; line++)
        {
            var first = (line / stride * stride * length) + (line % stride);
            double[] x = [.. Enumerable.Range(0, length).Select(i => (double)values[first + (i * stride)])];
            var mean = x.Average();
            var correlation = x.Zip(x.Skip(1), (a, b) => (a - mean) * (b - mean)).Sum()
                / x.Sum(value => (value - mean) * (value - mean));
            if (double.IsFinite(correlation))
            {
                (sum, lines) = (sum + correlation, lines + 1);
            }
        }

        return sum / Math.Max(1, lines);
    }
}
