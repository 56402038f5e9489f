namespace Phynn.Equations;

/// <summary>What kind of quantity something is: its power of each SI base unit. Powers may be fractions.</summary>
internal sealed class Powers
{
    public const double Tolerance = 1e-9;

    private readonly double[] powers;

    public Powers(double kg = 0, double m = 0, double s = 0, double a = 0, double k = 0, double mol = 0) =>
        powers = [kg, m, s, a, k, mol];

    public static IReadOnlyList<string> BaseUnits { get; } = ["kg", "m", "s", "A", "K", "mol"];

    public static Powers Plain { get; } = new();

    public static Powers Time { get; } = new(s: 1);

    public bool IsPlain => Matches(Plain);

    /// <summary>The power of seconds, or null if another base unit has a part.</summary>
    public double? OfTimeAlone => Matches(new Powers(s: powers[2])) ? powers[2] : null;

    public double this[int baseUnit] => powers[baseUnit];

    /// <summary>This plus a multiple of another: the powers of x·y^factor.</summary>
    public Powers Plus(Powers other, double factor = 1)
    {
        var sum = new Powers();
        for (var i = 0; i < powers.Length; i++)
        {
            // Three thirds come to exactly one.
            var power = powers[i] + (factor * other.powers[i]);
            sum.powers[i] = Math.Abs(power - Math.Round(power)) < Tolerance ? Math.Round(power) + 0.0 : power;
        }

        return sum;
    }

    public bool Matches(Powers other)
    {
        for (var i = 0; i < powers.Length; i++)
        {
            if (Math.Abs(powers[i] - other.powers[i]) > Tolerance)
            {
                return false;
            }
        }

        return true;
    }
}
