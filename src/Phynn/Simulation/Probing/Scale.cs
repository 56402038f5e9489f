namespace Phynn.Simulation.Probing;

/// <summary>Kernels hold a quantity as (value − Offset)/Size, which is of order one. Size is a power of two.</summary>
internal sealed record Scale(double Size, double Offset = 0)
{
    public static Scale One { get; } = new(1);

    /// <summary>The nearest power of two, or 1 for what has no magnitude.</summary>
    public static double PowerNear(double magnitude) =>
        double.IsNormal(magnitude) ? Math.ScaleB(1, (int)Math.Round(Math.Log2(Math.Abs(magnitude)))) : 1;

    public double ToKernel(double value) => (value - Offset) / Size;

    public double ToUser(double held) => Offset == 0 ? Size * held : Offset + (Size * held);

    /// <summary>A value cut to so many digits of <see cref="Size"/>, so that it prints with no more.</summary>
    public double Rounded(double value, int digits)
    {
        var kept = Math.Clamp(digits + Math.Ceiling(Math.Log10(Math.Max(1, Math.Abs(value) / Size))), 1, 17);
        return Rounding.ToDigits(value, (int)kept);
    }

    public void ToKernel(Span<float> values)
    {
        for (var i = 0; this != One && i < values.Length; i++)
        {
            values[i] = (float)ToKernel(values[i]);
        }
    }

    public void ToUser(Span<float> values)
    {
        for (var i = 0; this != One && i < values.Length; i++)
        {
            values[i] = (float)ToUser(values[i]);
        }
    }
}
