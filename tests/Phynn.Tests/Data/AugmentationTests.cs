using Phynn.Data;
using Phynn.Numerics;

namespace Phynn.Tests.Data;

public sealed class AugmentationTests
{
    private static readonly ImageShape Grey = new(1, 21, 19);

    [Fact]
    public void A_flip_mirrors_every_channel_of_about_half_the_copies()
    {
        var image = new Examples(Enumerable.Range(1, 18).Select(i => (byte)i).ToArray(), 1, 18);
        var copies = Copies(new(Flip: true), new ImageShape(3, 2, 3), image).CountBy(copy => string.Join(' ', copy))
            .ToDictionary();

        Assert.InRange(copies["3 2 1 6 5 4 9 8 7 12 11 10 15 14 13 18 17 16"], 120, 180);
        Assert.Equal(
            300,
            copies["3 2 1 6 5 4 9 8 7 12 11 10 15 14 13 18 17 16"] + copies[string.Join(' ', Enumerable.Range(1, 18))]);
    }

    [Fact]
    public void Shifts_alone_move_a_dot_unblurred_to_every_place_within_the_limit()
    {
        var copies = Copies(new(Shift: 2), Grey, Dot(0, 0));
        var places =
            Enumerable.Range(-2, 5).SelectMany(x => Enumerable.Range(-2, 5).Select(y => ((double)x, (double)y)));

        Assert.All(copies, copy => Assert.Equal(200, Assert.Single(copy, value => value != 0)));
        Assert.Equal(places, copies.Select(Centre).Distinct().Order());
    }

    [Theory]
    [InlineData(30, 0, 0, -2.5, 2.5, 4.33, 5)]
    [InlineData(0, 0.4, 0, 0, 0, 3, 7)]
    [InlineData(0, 0, 45, -5, 5, 5, 5)]
    public void Warps_carry_a_dot_as_far_as_their_limits(
        double rotate, double zoom, double shear, double left, double right, double top, double bottom)
    {
        var centres = Copies(new(Rotate: rotate, Zoom: zoom, Shear: shear), Grey, Dot(0, 5)).Select(Centre).ToArray();

        Near.Equal([left, right], new[] { centres.Min(c => c.X), centres.Max(c => c.X) }, 0.2);
        Near.Equal([top, bottom], new[] { centres.Min(c => c.Y), centres.Max(c => c.Y) }, 0.2);
    }

    [Fact]
    public void Bytes_and_floats_warp_alike_and_a_plain_colour_stays_plain()
    {
        var settings = new AugmentationSettings(30, 180, 0.9, 60, true);
        var pixels = new byte[Grey.Size];
        new Random(1).NextBytes(pixels);
        var floats = Array.ConvertAll(pixels, pixel => (float)pixel);
        var plain = new Examples(Enumerable.Repeat((byte)9, 75).ToArray(), 1, 75);

        Assert.Equal(
            Copies(settings, Grey, new Examples(floats, 1, Grey.Size)),
            Copies(settings, Grey, new Examples(pixels, 1, Grey.Size)));
        Assert.Equal([9], Copies(settings, new ImageShape(3, 5, 5), plain).SelectMany(copy => copy).Distinct());
    }

    private static Examples Dot(int x, int y)
    {
        var pixels = new byte[Grey.Size];
        pixels[((10 + y) * Grey.Width) + 9 + x] = 200;
        return new Examples(pixels, 1, Grey.Size);
    }

    private static (double X, double Y) Centre(float[] image) => (
        (image.Select((value, i) => (double)value * (i % Grey.Width)).Sum() / image.Sum()) - 9,
        (image.Select((value, i) => (double)value * (i / Grey.Width)).Sum() / image.Sum()) - 10);

    private static float[][] Copies(AugmentationSettings settings, ImageShape shape, Examples image)
    {
        var augmentation = new Augmentation(settings, shape);
        var copies = new float[300][];
        for (var i = 0; i < copies.Length; i++)
        {
            augmentation.Read(image, 0, RandomStream.For(0, "test").Fork(i), copies[i] = new float[shape.Size]);
        }

        return copies;
    }
}
