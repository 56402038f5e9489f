using System.Globalization;
using System.Text.RegularExpressions;

namespace Phynn.Studies.Sweeps;

/// <summary>A number and whatever multiplies it: 3, 15.9 us, 0.5/ns, 2*tau_D.</summary>
internal sealed partial record Measure(double Value, string Unit)
{
    public static Measure? Parse(string text) =>
        Pattern().Match(text) is { Success: true } match
        && double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) is var value
        && double.IsFinite(value)
            ? new Measure(value, match.Groups[2].Value)
            : null;

    public override string ToString() =>
        (Value + 0).ToString(CultureInfo.InvariantCulture).Replace('E', 'e')
        + (Unit is [] or ['*' or '/', ..] ? Unit : $" {Unit}");

    [GeneratedRegex(@"^\s*([-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*([*/]?\p{L}\w*)?\s*$")]
    private static partial Regex Pattern();
}
