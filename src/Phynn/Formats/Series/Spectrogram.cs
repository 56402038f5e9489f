using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using Phynn.Data;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Series;

/// <summary>
/// The <see cref="Spectrum"/> of series that oscillate, as sound does. Their samples say little one by one, since the
/// phase differs from one recording to the next.
/// </summary>
internal sealed class Spectrogram
{
    private const int ShortestSeries = 256;
    private const int UsualBands = 16;
    private const int LookedAt = 50;

    // The bands are even in ln(1 + f/Knee), with f in cycles for each sample. At 8 kHz that is the mel scale.
    private const double Knee = 700.0 / 8000;

    // Of a series' strongest band. Silence would otherwise have no logarithm.
    private const double Floor = 1e-6;

    private readonly Spectrum spectrum;
    private readonly Complex[] frame;
    private readonly double[] taper;

    // The first frequency bin of each band, and then the end.
    private readonly int[] edges;

    private Spectrogram(Spectrum spectrum)
    {
        this.spectrum = spectrum;
        frame = new Complex[spectrum.Frame];
        taper = MathNet.Numerics.Window.HannPeriodic(spectrum.Frame);
        edges = new int[spectrum.Bands + 1];
        for (var band = 0; band <= spectrum.Bands; band++)
        {
            var frequency = Knee * (Math.Pow(1 + (0.5 / Knee), (double)band / spectrum.Bands) - 1);
            var bin = 1 + (int)Math.Round(frequency * spectrum.Frame);
            edges[band] = Math.Max(bin, band == 0 ? 1 : edges[band - 1] + 1);
        }
    }

    /// <summary>Null for series that are short or smooth, unless bands are asked for.</summary>
    public static Spectrum? For(Table table, IReadOnlyList<Column> channels, int? bands)
    {
        var length = table.Series!.MedianLength();
        if (bands == 0 || (bands is null && (length < ShortestSeries || !Oscillates(table, channels))))
        {
            return null;
        }

        var frame = (int)Math.Clamp(BitOperations.RoundUpToPowerOf2((uint)length / 20), 64, 1024);
        return new Spectrum(Math.Max(frame, (int)BitOperations.RoundUpToPowerOf2((uint)(4 * bands ?? 0))),
            bands ?? UsualBands);
    }

    /// <summary>A row for each frame of each series.</summary>
    public static Examples Of(Examples rows, Spectrum spectrum, string place)
    {
        var (series, size) = (rows.Series!, 1 + spectrum.Bands);
        var frames = new SeriesBounds(Array.ConvertAll(series.Lengths(), spectrum.Frames));
        var width = rows.Features * size;
        var values = new float[MemoryLimit.RequireArray(
            (double)frames.Rows * width, sizeof(float), $"{place}: the spectra", "Lower data.bands.")];
        var spectrogram = new Spectrogram(spectrum);
        for (var index = 0; index < series.Count; index++)
        {
            for (var channel = 0; channel < rows.Features; channel++)
            {
                var signal = new float[series.Length(index)];
                for (var i = 0; i < signal.Length; i++)
                {
                    signal[i] = rows.Floats(series.Start(index) + i)[channel];
                }

                spectrogram.Write(signal, values.AsSpan((frames.Start(index) * width) + (channel * size)), width);
            }
        }

        return new Examples(values, frames.Rows, width).InSeries(frames);
    }

    // Whether, in most of the first series, the means of 32 stretches keep under a quarter of the variance.
    private static bool Oscillates(Table table, IReadOnlyList<Column> channels)
    {
        static double Variance(double[] x) => x.Average() is var mean ? x.Average(v => (v - mean) * (v - mean)) : 0;
        var series = table.Series!;
        var verdicts = (
            from index in Enumerable.Range(0, series.Count)
            from column in channels
            let x = Enumerable.Range(series.Start(index), series.Length(index))
                .Select(row => (double)table[row, column]).Where(double.IsFinite).ToArray()
            where x.Length >= 64
            select Variance([.. x.Chunk(x.Length / 32).Take(32).Select(Enumerable.Average)]) < Variance(x) / 4)
            .Take(LookedAt).ToList();
        return 2 * verdicts.Count(oscillates => oscillates) > verdicts.Count;
    }

    private void Write(float[] signal, Span<float> values, int stride)
    {
        var (count, bands) = (spectrum.Frames(signal.Length), spectrum.Bands);
        var powers = new double[count * bands];
        for (var k = 0; k < count; k++)
        {
            var samples = signal.AsSpan(k * spectrum.Hop);
            values[k * stride] = (float)Transform(samples[..Math.Min(samples.Length, frame.Length)]);
            for (var band = 0; band < bands; band++)
            {
                foreach (var bin in frame.AsSpan(edges[band]..edges[band + 1]))
                {
                    powers[(k * bands) + band] += (bin.Real * bin.Real) + (bin.Imaginary * bin.Imaginary);
                }
            }
        }

        var floor = Math.Max(Floor * powers.Where(double.IsFinite).DefaultIfEmpty().Max(), 1e-80);
        for (var i = 0; i < powers.Length; i++)
        {
            values[(i / bands * stride) + 1 + (i % bands)] = (float)Math.Log10(powers[i] + floor);
        }
    }

    // Leaves the Fourier transform of the samples about their mean in the frame, and returns that mean.
    private double Transform(ReadOnlySpan<float> samples)
    {
        var mean = 0.0;
        foreach (var sample in samples)
        {
            mean += (double)sample / samples.Length;
        }

        for (var i = 0; i < frame.Length; i++)
        {
            frame[i] = i < samples.Length ? (samples[i] - mean) * taper[i] : 0;
        }

        Fourier.Forward(frame);
        return mean;
    }
}
