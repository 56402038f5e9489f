using System.Globalization;
using System.Runtime.CompilerServices;
using Phynn.Data;

namespace Phynn.Formats;

/// <summary>Tells whether examples are images, and of what shape.</summary>
internal static class ImageShapes
{
    private const int SmallestSide = 8;

    /// <summary>The shape in the option <c>image</c>, if it gives one.</summary>
    public static ImageShape? Given(DataOptions options)
    {
        if (options.Image is null or "none")
        {
            return null;
        }

        var lengths = Array.ConvertAll(
            options.Image.Split('x', 'X', '×'),
            text => int.TryParse(text, CultureInfo.InvariantCulture, out var n) ? n : 0);
        return lengths.Length is 2 or 3 && lengths.Min() > 0 && lengths.Aggregate(1.0, (a, b) => a * b) <= 1e8
            ? new ImageShape(lengths.Length == 3 ? lengths[0] : 1, lengths[^2], lengths[^1])
            : throw new InputException(
                $"data.image is {Quoted.Text(options.Image)}. "
                + "Give rows and columns as 28x28, with channels as 3x32x32, or none.");
    }

    /// <summary>The shape that an array's later axes suggest, if any.</summary>
    public static ImageShape? OfAxes(NdArray inputs) => Axes(inputs) switch
    {
        [var height, var width] when Math.Min(height, width) >= SmallestSide
            && Math.Max(height, width) <= 4 * Math.Min(height, width) =>
            new ImageShape(1, height, width),
        [<= 4 and var channels, > 4 and var height, > 4 and var width] => new ImageShape(channels, height, width),
        [> 4 and var height, > 4 and var width, <= 4 and var channels] => new ImageShape(channels, height, width),
        _ => null,
    };

    /// <summary>Moves the channels of [image][row][column][channel] to the front of each image.</summary>
    public static NdArray ChannelsFirst(NdArray inputs, ImageShape? image) =>
        image is not null && Axes(inputs) is [var height, var width, var channels]
        && image == new ImageShape(channels, height, width) && height != channels
            ? (inputs with { Shape = [inputs.Shape[0], height, width, channels] }).Permute(0, 3, 1, 2)
            : inputs;

    /// <summary>A square, if flat examples have that many values and they look like pixels.</summary>
    public static ImageShape? OfValues(Examples examples)
    {
        var channels = examples.Features % 3 == 0 && double.IsInteger(Math.Sqrt(examples.Features / 3)) ? 3 : 1;
        var side = Math.Sqrt(examples.Features / channels);
        return double.IsInteger(side) && side >= SmallestSide && (examples.IsBytes || ArePixels(examples))
            ? new ImageShape(channels, (int)side, (int)side)
            : null;
    }

    private static int[] Axes(NdArray inputs) => Array.FindAll(inputs.Shape[1..], length => length > 1);

    // Whole numbers up to 255, or fractions of one on a dark background.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool ArePixels(Examples examples)
    {
        var (areBytes, areFractions, zeros) = (true, true, 0L);
        var count = Math.Min(examples.Count, 1000);
        for (var i = 0; i < count; i++)
        {
            foreach (var value in examples.Floats(i))
            {
                areBytes &= value is >= 0 and <= 255 && float.IsInteger(value);
                areFractions &= value is >= 0 and <= 1;
                zeros += value == 0 ? 1 : 0;
            }
        }

        return areBytes || (areFractions && 3 * zeros > (long)count * examples.Features);
    }
}
