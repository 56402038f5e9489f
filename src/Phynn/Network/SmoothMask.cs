using Phynn.Data;
using Phynn.Numerics;

namespace Phynn.Network;

/// <summary>
/// A random mask for images that are enlarged twice by bilinear interpolation U, folded onto their own pixels:
/// m·(Ux) = (Uᵀm)·x. Neighbouring weights are then alike, so the drive carries more of an image's coarse shape.
/// </summary>
internal static class SmoothMask
{
    private const float Near = 0.75f;
    private const float Far = 0.25f;
    private const float SquaredShares = 2 * ((Near * Near) + (Far * Far));
    private const int Sampled = 256;

    // A pixel has these shares in the four enlarged ones around it. An edge pixel also takes the share from beyond.
    private static readonly float[] Shares = [Far, Near, Near, Far];

    /// <summary>Fills rows of a mask with normal weights, of variance 1 away from the images' edges.</summary>
    public static void Fill(Span<float> mask, ImageShape image, RandomStream random)
    {
        var (height, width) = (image.Height, image.Width);
        var (large, narrow) = (new float[4 * height * width], new float[2 * height * width]);
        for (var plane = 0; plane < mask.Length / (height * width); plane++)
        {
            LaneMath.FillNormal(Simd.Widest, random.Fork(plane), large);
            for (var row = 0; row < 2 * height; row++)
            {
                Fold(large.AsSpan(2 * row * width), narrow.AsSpan(row * width), width, stride: 1);
            }

            for (var column = 0; column < width; column++)
            {
                Fold(narrow.AsSpan(column), mask[((plane * height * width) + column)..], height, stride: width);
            }
        }
    }

    /// <summary>The mean square of the drive that such a mask gives a sample of these examples.</summary>
    public static double MeanSquareDrive(Examples examples, Scaling scaling, ImageShape image)
    {
        var (count, x, sum) = (Math.Min(Sampled, examples.Count), new float[examples.Features], 0.0);
        for (var example = 0; example < count; example++)
        {
            examples.Read((int)((long)example * examples.Count / count), x);
            for (var i = 0; i < x.Length; i++)
            {
                x[i] = (x[i] - scaling.Offset[i]) * scaling.Scale[i];
            }

            // The variance of m·(Ux) is |Ux|².
            for (var i = 0; i < 4 * x.Length; i++)
            {
                var (plane, place) = Math.DivRem(i, 4 * image.Height * image.Width);
                var (row, column) = Math.DivRem(place, 2 * image.Width);
                var pixels = x.AsSpan(plane * image.Height * image.Width);
                var near = Between(pixels[(row / 2 * image.Width)..], column, image.Width);
                var far = Between(pixels[(Beside(row, image.Height) * image.Width)..], column, image.Width);
                sum += Math.Pow(((Near * near) + (Far * far)) / SquaredShares, 2);
            }
        }

        return sum / count;
    }

    // The second nearest pixel to an enlarged one.
    private static int Beside(int enlarged, int length) =>
        Math.Clamp((enlarged / 2) + (enlarged % 2 == 0 ? -1 : 1), 0, length - 1);

    private static float Between(ReadOnlySpan<float> row, int enlarged, int length) =>
        (Near * row[enlarged / 2]) + (Far * row[Beside(enlarged, length)]);

    private static void Fold(ReadOnlySpan<float> large, Span<float> small, int length, int stride)
    {
        var scale = 1 / MathF.Sqrt(SquaredShares);
        for (var i = 0; i < length; i++)
        {
            var sum = 0f;
            for (var j = 0; j < Shares.Length; j++)
            {
                sum += Shares[j] * large[Math.Clamp((2 * i) + j - 1, 0, (2 * length) - 1) * stride];
            }

            small[i * stride] = scale * sum;
        }
    }
}
