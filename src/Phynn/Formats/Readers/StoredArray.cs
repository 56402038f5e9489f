namespace Phynn.Formats.Readers;

/// <summary>What a name stands for in a file of arrays: numbers, words, complex numbers or a list of arrays.</summary>
/// <param name="Real">The values or their real parts. For a list, the number of values in each of its arrays.</param>
/// <param name="Imaginary">The imaginary parts, in the same shape.</param>
internal sealed record StoredArray(NdArray Real, NdArray? Imaginary = null)
{
    /// <summary>The arrays of a list, such as MATLAB's cells. Each is a series.</summary>
    public IReadOnlyList<StoredArray>? Items { get; private init; }

    public int[] Shape => Real.Shape;

    /// <summary>The lengths of the axes that are longer than one.</summary>
    public int[] Axes => Real.Squeeze().Shape;

    public long Size => Items?.Sum(item => item.Size) ?? Real.Length;

    public bool IsPlain => Items is null && Imaginary is null;

    public bool IsComplex => Items?.Any(item => item.IsComplex) ?? Imaginary is not null;

    public bool IsNumbers => Items is null && !Real.IsText;

    public static StoredArray Empty => new(NdArray.Vector<float>([]));

    public static StoredArray List(IReadOnlyList<StoredArray> items) =>
        new(NdArray.Vector([.. items.Select(item => item.Size)])) { Items = items };

    /// <summary>From an array whose last axis holds a real and an imaginary part.</summary>
    public static StoredArray OfPairs(Array values, int[] shape)
    {
        var pairs = new NdArray(values).ToDoubles();
        var (real, imaginary) = (new double[pairs.Length / 2], new double[pairs.Length / 2]);
        for (var i = 0; i < real.Length; i++)
        {
            (real[i], imaginary[i]) = (pairs[2 * i], pairs[(2 * i) + 1]);
        }

        return new StoredArray(new NdArray(real, shape), new NdArray(imaginary, shape));
    }

    public NdArray RequireReal(string place) => !IsComplex
        ? Real
        : throw new InputException($"{place}: it holds complex numbers, and real ones are needed here.");

    /// <summary>Rearranges both parts alike.</summary>
    public StoredArray Map(Func<NdArray, NdArray> change) =>
        new(change(Real), Imaginary is null ? null : change(Imaginary));

    /// <summary>
    /// As real numbers, for an array whose first axis counts its rows. Along the last of the other axes, each real part
    /// is followed by its imaginary part.
    /// </summary>
    public NdArray Interleaved()
    {
        if (Imaginary is null)
        {
            return Real;
        }

        var (real, imaginary) = (Real.ToDoubles(), Imaginary.ToDoubles());
        var pairs = new double[MemoryLimit.RequireArray(2.0 * real.Length, 8, "A complex array", "Use a part of it.")];
        for (var i = 0; i < real.Length; i++)
        {
            (pairs[2 * i], pairs[(2 * i) + 1]) = (real[i], imaginary[i]);
        }

        return new NdArray(pairs, Shape is [_, .., var last] ? [.. Shape[..^1], 2 * last] : [real.Length, 2]);
    }
}
