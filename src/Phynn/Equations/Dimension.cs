namespace Phynn.Equations;

/// <summary>A power of seconds: a known part, plus multiples of powers that are still to be inferred.</summary>
internal sealed class Dimension(double known, Dictionary<object, double> unknowns)
{
    public const double Tolerance = 1e-9;

    public static Dimension None { get; } = Of(0);

    public double Known { get; } = known;

    public Dictionary<object, double> Unknowns { get; } = unknowns;

    public static Dimension Of(double power) => new(power, []);

    /// <summary>A dimension that takes whatever value its uses need: that of a state, or of a bare zero.</summary>
    public static Dimension Free() => new(0, new() { [new object()] = 1 });

    /// <summary>This plus a multiple of another: the dimension of x·y^factor.</summary>
    public Dimension Plus(Dimension other, double factor = 1)
    {
        var sum = new Dictionary<object, double>(Unknowns);
        foreach (var (unknown, weight) in other.Unknowns)
        {
            sum[unknown] = sum.GetValueOrDefault(unknown) + (factor * weight);
            if (Math.Abs(sum[unknown]) < Tolerance)
            {
                sum.Remove(unknown);
            }
        }

        return new Dimension(Known + (factor * other.Known), sum);
    }
}
