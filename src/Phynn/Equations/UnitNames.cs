namespace Phynn.Equations;

/// <summary>A unit's size in SI base units.</summary>
internal sealed record Unit(double Scale, Powers Powers);

/// <summary>The units that a number may carry: from a name to its meaning, and from powers back to a name.</summary>
internal static class UnitNames
{
    public const string List = "s, Hz, m, g, A, K, mol, N, J, W, V, C, F, ohm, S, H, Wb, T, Pa, eV, L, M, bar, G, Oe "
        + "and rad, each with a prefix such as n, u or k, and deg, min and h";

    private static readonly string[] Derived = ["V", "W", "J", "N", "C", "F", "ohm", "S", "H", "T", "Wb", "Pa"];

    public static Unit? Find(string name) => name switch
    {
        "deg" => new(Math.PI / 180, Powers.Plain),
        "min" => new(60, Powers.Time),
        "h" => new(3600, Powers.Time),
        _ => Unprefixed(name) ?? (name.Length > 1 && Prefix(name[0]) is > 0 and var scale
            && Unprefixed(name[1..]) is { } unit
                ? unit with { Scale = scale * unit.Scale }
                : null),
    };

    /// <summary>
    /// Whether this is a usual unit of time, frequency or angle. Nobody names a variable so, which is why these alone
    /// may stand apart from their number in an equation.
    /// </summary>
    public static bool IsTiming(string name) => name is "fs" or "ps" or "ns" or "us" or "\u00B5s" or "\u03BCs" or "ms"
        or "s" or "mHz" or "Hz" or "kHz" or "MHz" or "GHz" or "THz" or "rad" or "deg";

    /// <summary>The shortest way to write a unit, such as "V/m" or "m^6/s". Null for a plain number.</summary>
    public static string? Write(Powers? powers)
    {
        if (powers is null or { IsPlain: true })
        {
            return null;
        }

        var best = Factors(powers);
        foreach (var name in powers.OfTimeAlone is null ? Derived : [])
        {
            foreach (var power in (double[])[1, -1, 0.5, 2, -0.5, -2])
            {
                List<Factor> factors = [new(name, power), .. Factors(powers.Plus(Unprefixed(name)!.Powers, -power))];
                best = Length(factors) < Length(best) ? factors : best;
            }
        }

        if (best is [{ Power: -1 } only])
        {
            return $"1/{only.Name}";
        }

        return string.Concat(best.OrderBy(factor => factor.Power < 0).Select((factor, i) =>
            i == 0 ? Raised(factor.Name, factor.Power)
            : (factor.Power < 0 ? "/" : "*") + Raised(factor.Name, Math.Abs(factor.Power))));
    }

    private static string Raised(string name, double power) => power == 1 ? name : $"{name}^{Units.Format(power)}";

    private static List<Factor> Factors(Powers powers) =>
        [.. Powers.BaseUnits.Select((name, i) => new Factor(name, powers[i])).Where(factor => factor.Power != 0)];

    // Few factors matter most. Then m/s is better than √(J/kg), and m/s² than N/kg.
    private static double Length(List<Factor> factors) => factors.Sum(factor =>
        10 + Math.Abs(factor.Power) + (double.IsInteger(factor.Power) ? 0 : 2)
        + (Derived.Contains(factor.Name) ? 1.5 : 0) + (factor.Power < 0 ? 0.1 : 0));

    private static double Prefix(char letter) => letter switch
    {
        'z' => 1e-21,
        'a' => 1e-18,
        'f' => 1e-15,
        'p' => 1e-12,
        'n' => 1e-9,
        'u' or '\u00B5' or '\u03BC' => 1e-6,
        'm' => 1e-3,
        'c' => 1e-2,
        'k' => 1e3,
        'M' => 1e6,
        'G' => 1e9,
        'T' => 1e12,
        'P' => 1e15,
        _ => 0,
    };

    private static Unit? Unprefixed(string name) => name switch
    {
        "s" => new(1, Powers.Time),
        "Hz" => new(1, new(s: -1)),
        "rad" => new(1, Powers.Plain),
        "m" => new(1, new(m: 1)),
        "g" => new(1e-3, new(kg: 1)),
        "A" => new(1, new(a: 1)),
        "K" => new(1, new(k: 1)),
        "mol" => new(1, new(mol: 1)),
        "N" => new(1, new(kg: 1, m: 1, s: -2)),
        "J" => new(1, new(kg: 1, m: 2, s: -2)),
        "eV" => new(1.602176634e-19, new(kg: 1, m: 2, s: -2)),
        "W" => new(1, new(kg: 1, m: 2, s: -3)),
        "Pa" => new(1, new(kg: 1, m: -1, s: -2)),
        "bar" => new(1e5, new(kg: 1, m: -1, s: -2)),
        "C" => new(1, new(s: 1, a: 1)),
        "V" => new(1, new(kg: 1, m: 2, s: -3, a: -1)),
        "F" => new(1, new(kg: -1, m: -2, s: 4, a: 2)),
        "ohm" or "Ohm" or "\u03A9" or "\u2126" => new(1, new(kg: 1, m: 2, s: -3, a: -2)),
        "S" => new(1, new(kg: -1, m: -2, s: 3, a: 2)),
        "H" => new(1, new(kg: 1, m: 2, s: -2, a: -2)),
        "Wb" => new(1, new(kg: 1, m: 2, s: -2, a: -1)),
        "T" => new(1, new(kg: 1, s: -2, a: -1)),
        "G" => new(1e-4, new(kg: 1, s: -2, a: -1)),
        "Oe" => new(250 / Math.PI, new(m: -1, a: 1)),
        "L" => new(1e-3, new(m: 3)),
        "M" => new(1e3, new(m: -3, mol: 1)),
        _ => null,
    };

    private sealed record Factor(string Name, double Power);
}
