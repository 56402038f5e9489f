using Phynn.Data;
using Phynn.Numerics;

namespace Phynn.Network;

/// <summary>
/// A random mask for images that are enlarged twice by bilinear interpolation U, folded onto their own pixels:
/// m·(Ux) = (Uᵀm)·x. Neighbouring weights are then alike, so the drive carries more of an image's coarse shape.
/// </summary>
internal static class SmoothMask
{
    // A pixel has these shares in the four enlarged ones around it. An edge pixel also takes the share from beyond.
    private static readonly float[] Shares = [0.25f, 0.75f, 0.75f, 0.25f];

    /// <summary>Fills rows of a mask with normal weights, of variance 1 away from the images' edges.</summary>
    public static void Fill(Span<float> mask, ImageShape? image, RandomStream random)
    {
        if (image is null)
        {
            throw new InputException(
                "training.smooth_mask is for images, and these data are not known to be any. "
                + "Give their shape as data.image, or leave the key out.");
        }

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

    private static void Fold(ReadOnlySpan<float> large, Span<float> small, int length, int stride)
    {
        // The squares of the shares add up to 1.25.
        var scale = 1 / MathF.Sqrt(1.25f);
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
