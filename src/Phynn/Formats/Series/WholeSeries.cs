using Phynn.Data;

namespace Phynn.Formats.Series;

/// <summary>Makes each series one example, [step][channel], by bringing all to the same number of steps.</summary>
internal static class WholeSeries
{
    private const int MostFeatures = 4096;
    private const int MostUnequalSteps = 256;
    private const int MostFrames = 16;

    /// <summary>Series of one length stay as they are, unless they are very long. Others take the median.</summary>
    public static int StepsFor(SeriesBounds series, int width, Spectrum? spectrum)
    {
        var median = series.MedianLength();
        return spectrum is not null ? Math.Min(MostFrames, spectrum.Frames(median))
            : series.Lengths().All(length => length == median) && (long)median * width <= MostFeatures ? median
            : Math.Min(median, Math.Clamp(MostFeatures / width, MostFrames, MostUnequalSteps));
    }

    public static Examples Of(Examples rows, int steps, string place)
    {
        var (series, width) = (rows.Series!, rows.Features);
        var values = new float[MemoryLimit.RequireArray(
            (double)series.Count * steps * width, sizeof(float), $"{place}: the examples", "Lower data.steps.")];
        var sums = new double[width];
        for (var i = 0; i < series.Count * steps; i++)
        {
            var (index, step) = Math.DivRem(i, steps);
            Array.Clear(sums);
            Resample(rows, series.Start(index), series.Length(index), step, steps, sums);
            for (var j = 0; j < width; j++)
            {
                values[(i * width) + j] = (float)sums[j];
            }
        }

        return new Examples(values, series.Count, steps * width);
    }

    // A short series is interpolated between its rows. Of a long one, a step is the mean of the rows that it covers.
    private static void Resample(Examples rows, int start, int length, int step, int steps, double[] sums)
    {
        void Add(int row, double weight)
        {
            for (var j = 0; weight > 0 && j < sums.Length; j++)
            {
                sums[j] += weight * rows.Floats(start + row)[j];
            }
        }

        if (length < steps)
        {
            var (row, rest) = Math.DivRem((long)step * (length - 1), steps - 1);
            Add((int)row, 1 - ((double)rest / (steps - 1)));
            Add((int)row + 1, (double)rest / (steps - 1));
            return;
        }

        // In units of 1/steps of a row, so that the edges are whole numbers.
        var (from, to) = ((long)step * length, (step + 1L) * length);
        for (var row = from / steps; row * steps < to; row++)
        {
            Add((int)row, (double)(Math.Min(to, (row + 1) * steps) - Math.Max(from, row * steps)) / length);
        }
    }
}
