using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Phynn.Numerics;

namespace Phynn.Data;

/// <summary>
/// Reads images through a random affine map, with bilinear interpolation. Beyond its edge, a grey image with a zero
/// background is zero, and any other repeats its edge. Any number of threads may share one instance.
/// </summary>
internal sealed class Augmentation
{
    private const int Lanes = 8;

    // Room for the last vector of a loop to run past the end of a bordered plane.
    private const int Slack = 32;

    private readonly AugmentationSettings settings;
    private readonly ImageShape shape;

    // A bordered plane has one more row and column before the image, and two after it.
    private readonly int stride;
    private readonly int borderedSize;

    // Each pixel's place relative to the centre, padded to whole vectors.
    private readonly float[] across;
    private readonly float[] down;

    public Augmentation(AugmentationSettings settings, ImageShape shape)
    {
        this.settings = settings;
        this.shape = shape;
        stride = shape.Width + 3;
        borderedSize = (stride * (shape.Height + 3)) + Slack;
        var pixels = shape.Height * shape.Width;
        across = new float[(pixels + Lanes - 1) / Lanes * Lanes];
        down = new float[across.Length];
        for (var i = 0; i < pixels; i++)
        {
            across[i] = (i % shape.Width) - ((shape.Width - 1) / 2f);
            down[i] = (i / shape.Width) - ((shape.Height - 1) / 2f);
        }
    }

    // Gives the four pixels around each of eight places in a bordered plane.
    private unsafe interface IPlane
    {
        static abstract Corners Fetch(void* plane, Vector256<int> index, int stride);
    }

    /// <summary>One changed copy of an example. The same stream gives the same change.</summary>
    public unsafe void Read(Examples examples, int index, RandomStream random, Span<float> raw)
    {
        var map = Draw(random);
        var pixels = shape.Height * shape.Width;
        var scratch = ArrayPool<float>.Shared.Rent(borderedSize);
        fixed (float* plane = scratch)
        {
            for (var start = 0; start < shape.Size; start += pixels)
            {
                if (examples.IsBytes)
                {
                    var pairs = MemoryMarshal.Cast<float, ushort>(scratch.AsSpan())[..borderedSize];
                    var bordered = MemoryMarshal.AsBytes(scratch.AsSpan()).Slice(2 * borderedSize, borderedSize);
                    AddBorder(examples.Bytes(index).Slice(start, pixels), bordered);
                    PairRows(bordered, pairs);
                    Sample<PairedBytes>(plane, map, raw.Slice(start, pixels));
                }
                else
                {
                    AddBorder(examples.Floats(index).Slice(start, pixels), scratch.AsSpan(0, borderedSize));
                    Sample<Floats>(plane, map, raw.Slice(start, pixels));
                }
            }
        }

        ArrayPool<float>.Shared.Return(scratch);
    }

    // The map from a place in the result, relative to its centre, to a place in the bordered plane.
    private Matrix3x2 Draw(RandomStream random)
    {
        float Within(int draw, double limit) => (float)(limit * ((2 * random.Uniform(draw)) - 1));

        // Shifts alone are by whole pixels, which keeps the image sharp.
        float Shift(int draw) => settings.Warps || settings.Shift < 1
            ? Within(draw, settings.Shift)
            : (float)(Math.Floor(random.Uniform(draw) * ((2 * (int)settings.Shift) + 1)) - (int)settings.Shift);

        var mirror = settings.Flip && random.Uniform(2) < 0.5 ? -1 : 1;
        var map = Matrix3x2.CreateScale(mirror / (1 + Within(3, settings.Zoom)), 1 / (1 + Within(4, settings.Zoom)))
            * Matrix3x2.CreateSkew(float.DegreesToRadians(Within(5, settings.Shear)), 0)
            * Matrix3x2.CreateRotation(float.DegreesToRadians(Within(6, settings.Rotate)));
        map.Translation = new Vector2(((shape.Width + 1) / 2f) + Shift(0), ((shape.Height + 1) / 2f) + Shift(1));
        return map;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddBorder<T>(ReadOnlySpan<T> image, Span<T> bordered)
        where T : INumber<T>
    {
        var (height, width) = (shape.Height, shape.Width);
        var darkCorners = (T.IsZero(image[0]) ? 1 : 0) + (T.IsZero(image[width - 1]) ? 1 : 0)
            + (T.IsZero(image[^width]) ? 1 : 0) + (T.IsZero(image[^1]) ? 1 : 0);
        var repeatEdges = shape.Channels > 1 || darkCorners < 2;
        bordered.Clear();
        for (var y = 0; y < height; y++)
        {
            var row = bordered.Slice((y + 1) * stride, stride);
            image.Slice(y * width, width).CopyTo(row[1..]);
            if (repeatEdges)
            {
                row[0] = row[1];
                row[width + 1] = row[width];
            }
        }

        if (repeatEdges)
        {
            bordered.Slice(stride, stride).CopyTo(bordered);
            bordered.Slice(height * stride, stride).CopyTo(bordered[((height + 1) * stride)..]);
        }
    }

    // Puts each pixel beside the one below it, so that one 32-bit load fetches all four neighbours of a place.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PairRows(ReadOnlySpan<byte> bordered, Span<ushort> pairs)
    {
        for (var i = 0; i < stride * (shape.Height + 2); i += Vector128<byte>.Count)
        {
            var (upperLow, upperHigh) = Vector128.Widen(Vector128.Create(bordered[i..]));
            var (lowerLow, lowerHigh) = Vector128.Widen(Vector128.Create(bordered[(i + stride)..]));
            Vector256.Create(upperLow | (lowerLow << 8), upperHigh | (lowerHigh << 8)).CopyTo(pairs[i..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void Sample<TPlane>(void* plane, Matrix3x2 map, Span<float> result)
        where TPlane : IPlane
    {
        var xs = MemoryMarshal.Cast<float, Vector256<float>>(across);
        var ys = MemoryMarshal.Cast<float, Vector256<float>>(down);
        var whole = MemoryMarshal.Cast<float, Vector256<float>>(result);
        var (right, bottom) = (Vector256.Create(shape.Width + 1f), Vector256.Create(shape.Height + 1f));
        var (m11, m21, m31) = (Vector256.Create(map.M11), Vector256.Create(map.M21), Vector256.Create(map.M31));
        var (m12, m22, m32) = (Vector256.Create(map.M12), Vector256.Create(map.M22), Vector256.Create(map.M32));
        var value = Vector256<float>.Zero;
        for (var v = 0; v < xs.Length; v++)
        {
            // The clamps also keep every fetch inside the plane.
            var x = Vector256.ClampNative((xs[v] * m11) + (ys[v] * m21) + m31, Vector256<float>.Zero, right);
            var y = Vector256.ClampNative((xs[v] * m12) + (ys[v] * m22) + m32, Vector256<float>.Zero, bottom);
            var (column, row) = (Vector256.ConvertToInt32Native(x), Vector256.ConvertToInt32Native(y));
            var corners = TPlane.Fetch(plane, (row * stride) + column, stride);
            x -= Vector256.ConvertToSingle(column);
            y -= Vector256.ConvertToSingle(row);
            var upper = corners.UpperLeft + (x * (corners.UpperRight - corners.UpperLeft));
            var lower = corners.LowerLeft + (x * (corners.LowerRight - corners.LowerLeft));
            value = upper + (y * (lower - upper));
            if (v < whole.Length)
            {
                whole[v] = value;
            }
        }

        for (var i = whole.Length * Lanes; i < result.Length; i++)
        {
            result[i] = value[i % Lanes];
        }
    }

    // The 32 bits at each of eight byte offsets.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe Vector256<int> Gather(void* plane, Vector256<int> offsets)
    {
        if (Avx2.IsSupported)
        {
            return Avx2.GatherVector256((int*)plane, offsets, 1);
        }

        int At(int lane) => Unsafe.ReadUnaligned<int>((byte*)plane + offsets[lane]);
        return Vector256.Create(At(0), At(1), At(2), At(3), At(4), At(5), At(6), At(7));
    }

    private readonly record struct Corners(
        Vector256<float> UpperLeft, Vector256<float> LowerLeft, Vector256<float> UpperRight,
        Vector256<float> LowerRight);

    private readonly struct PairedBytes : IPlane
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static unsafe Corners Fetch(void* plane, Vector256<int> index, int stride)
        {
            var four = Gather(plane, index << 1);
            var low = Vector256.Create(0xFF);
            return new Corners(
                Vector256.ConvertToSingle(four & low),
                Vector256.ConvertToSingle((four >>> 8) & low),
                Vector256.ConvertToSingle((four >>> 16) & low),
                Vector256.ConvertToSingle(four >>> 24));
        }
    }

    private readonly struct Floats : IPlane
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static unsafe Corners Fetch(void* plane, Vector256<int> index, int stride) => new(
            Gather(plane, index << 2).AsSingle(),
            Gather((float*)plane + stride, index << 2).AsSingle(),
            Gather((float*)plane + 1, index << 2).AsSingle(),
            Gather((float*)plane + stride + 1, index << 2).AsSingle());
    }
}
