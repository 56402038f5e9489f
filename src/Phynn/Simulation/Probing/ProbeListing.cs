using System.Globalization;
using Phynn.Equations;

namespace Phynn.Simulation.Probing;

/// <summary>What was measured on a device, as lines for <c>phynn check</c>.</summary>
internal static class ProbeListing
{
    private const int MostElements = 8;

    public static IEnumerable<string> Lines(Setup setup)
    {
        var (system, scales) = (setup.System, setup.Scales);
        foreach (var state in system.States.Where(_ => setup.OperatingPoint))
        {
            var shown = state.Rest.Take(MostElements).Select(value => Number(value, scales.OfState(state)));
            var list = string.Join(", ", state.Rest.Count > MostElements ? shown.Append("…") : shown);
            var values = state.Shape.IsScalar ? list : $"[{list}]";
            yield return $"operating point: {state.Name} = {values}{Of(state.Unit)}";
        }

        foreach (var input in system.Inputs)
        {
            var unit = system.Controls.FirstOrDefault(control => control.Name == input.Name) is { } carrier
                ? carrier.Unit
                : system.StateNamed(input.Name).Unit;
            var drive = Units.Format(Rounding.ToTwoDigits(setup.NaturalDrive(input)));
            yield return $"natural drive of {input.Name}: {drive}{Of(unit)} rms";
        }

        var signals = system.States.Select(state => (state.Name, state.Unit))
            .Concat(system.Outputs.Where(output => output.State is null).Select(output => (output.Name, output.Unit)));
        foreach (var (name, unit) in signals.Where(_ => scales != Scales.None))
        {
            var scale = scales.OfSignal(name);
            var about = scale.Offset == 0 ? "" : $", about {Number(scale.Offset, scale)}{Of(unit)}";
            yield return $"scale of {name}: {Units.Format(Rounding.ToTwoDigits(scale.Size))}{Of(unit)}{about}";
        }
    }

    private static string Of(string? unit) => unit is null ? "" : $" {unit}";

    // With digits enough to show a small change of a large value.
    private static string Number(double value, Scale scale) => Math.Abs(value) > 1e3 * scale.Size
        ? scale.Rounded(value, 3).ToString(CultureInfo.InvariantCulture).Replace("E+", "e", StringComparison.Ordinal)
        : Units.Format(value);
}
