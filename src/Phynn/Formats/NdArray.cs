using System.Globalization;
using System.Numerics;

namespace Phynn.Formats;

/// <summary>An array of numbers or strings in row-major order, with the element type that it has in its file.</summary>
/// <param name="Values">A flat array of an integer type, Half, float, double or string.</param>
/// <param name="Shape">The length of each axis. A single value has none.</param>
internal sealed record NdArray(Array Values, params int[] Shape)
{
    public int Length => Values.Length;

    public bool IsText => Values is string[];

    /// <summary>Compares the type itself, since the runtime lets an sbyte[] pass for a byte[].</summary>
    public bool IsBytes => Values.GetType() == typeof(byte[]);

    public string ShapeText => Shape.Length == 0 ? "one value" : string.Join('x', Shape);

    public static NdArray Scalar<T>(T value) => new(new[] { value });

    public static NdArray Vector<T>(T[] values) => new(values, values.Length);

    /// <summary>Rearranges an array whose first axis varies fastest, as in Fortran and MATLAB.</summary>
    public static NdArray FromColumnMajor(Array values, int[] shape) =>
        new NdArray(values, [.. shape.Reverse()]).ReverseAxes();

    /// <summary>The values as floats: the array itself if they already are.</summary>
    public float[] ToFloats() => To<float>();

    public double[] ToDoubles() => To<double>();

    public long[] ToLongs() => To<long>();

    public string[] ToStrings() =>
        Values as string[] ?? Array.ConvertAll(ToDoubles(), value => value.ToString(CultureInfo.InvariantCulture));

    /// <summary>Drops the axes of length one.</summary>
    public NdArray Squeeze() => this with { Shape = [.. Shape.Where(length => length != 1)] };

    public NdArray ReverseAxes() => Permute([.. Enumerable.Range(0, Shape.Length).Reverse()]);

    /// <summary>The array whose axis i is this one's axis <c>axes[i]</c>.</summary>
    public NdArray Permute(params int[] axes)
    {
        int[] shape = [.. axes.Select(axis => Shape[axis])];
        int[] moved = [.. axes.Where(axis => Shape[axis] != 1)];
        if (Length == 0 || moved.SequenceEqual(moved.Order()))
        {
            return new NdArray(Values, shape);
        }

        int[] lengths = [.. moved.Select(axis => Shape[axis])];
        int[] strides = [.. moved.Select(axis => Shape.Skip(axis + 1).Aggregate(1, (a, b) => a * b))];
        var result = Array.CreateInstanceFromArrayType(Values.GetType(), Length);
        Action copy = Values switch
        {
            string[] values => () => Copy(values, (string[])result, lengths, strides),
            byte[] values => () => Copy(values, (byte[])result, lengths, strides),
            short[] values => () => Copy(values, (short[])result, lengths, strides),
            int[] values => () => Copy(values, (int[])result, lengths, strides),
            long[] values => () => Copy(values, (long[])result, lengths, strides),
            Half[] values => () => Copy(values, (Half[])result, lengths, strides),
            float[] values => () => Copy(values, (float[])result, lengths, strides),
            _ => () => Copy((double[])Values, (double[])result, lengths, strides),
        };
        copy();
        return new NdArray(result, shape);
    }

    private static void Copy<T>(T[] source, T[] result, int[] lengths, int[] strides)
    {
        var place = new int[lengths.Length];
        var from = 0L;
        for (var to = 0; to < result.Length; to++)
        {
            result[to] = source[from];
            for (var axis = lengths.Length - 1; axis >= 0; axis--)
            {
                from += strides[axis];
                if (++place[axis] < lengths[axis])
                {
                    break;
                }

                from -= (long)strides[axis] * lengths[axis];
                place[axis] = 0;
            }
        }
    }

    private T[] To<T>()
        where T : INumber<T> => Values.GetType() == typeof(T[])
        ? (T[])Values
        : Type.GetTypeCode(Values.GetType().GetElementType()) switch
        {
            TypeCode.Byte => Convert<byte, T>(),
            TypeCode.SByte => Convert<sbyte, T>(),
            TypeCode.Int16 => Convert<short, T>(),
            TypeCode.UInt16 => Convert<ushort, T>(),
            TypeCode.Int32 => Convert<int, T>(),
            TypeCode.UInt32 => Convert<uint, T>(),
            TypeCode.Int64 => Convert<long, T>(),
            TypeCode.UInt64 => Convert<ulong, T>(),
            TypeCode.Single => Convert<float, T>(),
            TypeCode.Double => Convert<double, T>(),
            TypeCode.String => throw new InputException("An array holds text where numbers are needed."),
            _ => Convert<Half, T>(),
        };

    private TTo[] Convert<TFrom, TTo>()
        where TFrom : INumber<TFrom>
        where TTo : INumber<TTo>
    {
        var source = (TFrom[])Values;
        var result = GC.AllocateUninitializedArray<TTo>(source.Length);
        for (var i = 0; i < source.Length; i++)
        {
            result[i] = TTo.CreateTruncating(source[i]);
        }

        return result;
    }
}
