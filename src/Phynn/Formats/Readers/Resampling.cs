using System.Runtime.CompilerServices;

namespace Phynn.Formats.Readers;

/// <summary>Resizes a plane of pixels. Each new pixel is the mean of the area that it covers.</summary>
internal static class Resampling
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Resize(ReadOnlySpan<byte> source, int sourceWidth, Span<byte> result, int width)
    {
        // Lengths are in units that make the edges of both grids whole numbers.
        var (sourceHeight, height) = (source.Length / sourceWidth, result.Length / width);
        var band = new long[sourceWidth];
        for (var y = 0; y < height; y++)
        {
            Array.Clear(band);
            var top = (int)((long)y * sourceHeight / height);
            for (var row = top; Overlap(row, height, y, sourceHeight) is > 0 and var share; row++)
            {
                var pixels = source.Slice(row * sourceWidth, sourceWidth);
                for (var x = 0; x < band.Length; x++)
                {
                    band[x] += share * pixels[x];
                }
            }

            for (var x = 0; x < width; x++)
            {
                var sum = source.Length / 2L;
                var left = (int)((long)x * sourceWidth / width);
                for (var from = left; Overlap(from, width, x, sourceWidth) is > 0 and var share; from++)
                {
                    sum += share * band[from];
                }

                result[(y * width) + x] = (byte)(sum / source.Length);
            }
        }
    }

    private static long Overlap(long first, long firstSize, long second, long secondSize) =>
        Math.Min((first + 1) * firstSize, (second + 1) * secondSize) - Math.Max(first * firstSize, second * secondSize);
}
