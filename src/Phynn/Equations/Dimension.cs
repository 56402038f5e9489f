namespace Phynn.Equations;

/// <summary>A number that was written with no unit. It is plain, unless SI units around it need it otherwise.</summary>
/// <param name="what">How a notice names it.</param>
/// <param name="value">Its size.</param>
/// <param name="spot">Where it was written.</param>
internal sealed class BareNumber(string what, double value, Spot spot)
{
    /// <summary>How far it is from 1, in powers of ten. The nearest is the likeliest to be plain.</summary>
    public double Strangeness => Math.Abs(Math.Log10(Math.Abs(value)));

    public string Notice(string unit) =>
        $"{spot.Place}: {what} has no unit, and the equations need {unit}; taking it as {Units.Format(value)} {unit}. "
        + "Write its unit to be sure.";
}

/// <summary>Powers of the base units: a known part, plus multiples of powers that are still to be inferred.</summary>
internal sealed class Dimension(Powers known, Dictionary<object, double> unknowns)
{
    public static Dimension None { get; } = Of(Powers.Plain);

    /// <summary>That of t: seconds, or a plain number in a system whose times have no unit.</summary>
    public static Dimension Clock { get; } = Free();

    public Powers Known { get; } = known;

    public Dictionary<object, double> Unknowns { get; } = unknowns;

    public static Dimension Of(Powers powers) => new(powers, []);

    /// <summary>A dimension that takes whatever value its uses need: that of a state, or of a bare zero.</summary>
    public static Dimension Free() => new(Powers.Plain, new() { [new object()] = 1 });

    /// <summary>These powers, times those of a bare number.</summary>
    public static Dimension Of(Powers powers, BareNumber bare) => new(powers, new() { [bare] = 1 });

    /// <summary>This plus a multiple of another: the dimension of x·y^factor.</summary>
    public Dimension Plus(Dimension other, double factor = 1)
    {
        var sum = new Dictionary<object, double>(Unknowns);
        foreach (var (unknown, weight) in other.Unknowns)
        {
            sum[unknown] = sum.GetValueOrDefault(unknown) + (factor * weight);
            if (Math.Abs(sum[unknown]) < Powers.Tolerance)
            {
                sum.Remove(unknown);
            }
        }

        return new Dimension(Known.Plus(other.Known, factor), sum);
    }
}
