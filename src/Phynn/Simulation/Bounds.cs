using Phynn.Equations;

namespace Phynn.Simulation;

/// <summary>What may be sent to a device. Values are compared in float32, in which they are sent.</summary>
/// <param name="ByName">Of controls and parameters. A name that is absent has none.</param>
/// <param name="Input">Of m(t)·x, wherever it enters.</param>
internal sealed record Bounds(
    IReadOnlyDictionary<string, (double Min, double Max)> ByName, (double Min, double Max) Input)
{
    public static Bounds Of(Setup setup) => new(
        setup.System.Variables.ToDictionary(variable => variable.Name, variable => (variable.Min, variable.Max)),
        (setup.InputMin, setup.InputMax));

    /// <summary>The values, each moved to the nearest within the bounds of this name.</summary>
    public float[] Clip(string name, float[] values) => ByName.TryGetValue(name, out var range)
        ? Array.ConvertAll(values, value => Math.Clamp(value, (float)range.Min, (float)range.Max))
        : values;

    /// <summary>Such as "'u' reaches 2.32, above its max of 0.5". Null if every value is within the bounds.</summary>
    public string? Breach(string name, ReadOnlySpan<float> values)
    {
        if (!ByName.TryGetValue(name, out var range))
        {
            return null;
        }

        var (least, most) = (float.PositiveInfinity, float.NegativeInfinity);
        foreach (var value in values)
        {
            (least, most) = (Math.Min(least, value), Math.Max(most, value));
        }

        return most > (float)range.Max
            ? $"'{name}' reaches {Units.Format(most)}, above its max of {Units.Format(range.Max)}"
            : least < (float)range.Min
                ? $"'{name}' reaches {Units.Format(least)}, below its min of {Units.Format(range.Min)}"
                : null;
    }

    /// <summary>Refuses controls, with what they idle at, and parameters that pass their bounds.</summary>
    /// <param name="system">Whose values they are.</param>
    /// <param name="valuesOf">Those of a control or a parameter.</param>
    public void Require(DynamicalSystem system, Func<Variable, float[]> valuesOf)
    {
        foreach (var variable in system.Variables)
        {
            var idle = system.Controls.Contains(variable) ? variable.Idle : [];
            var breach = Breach(variable.Name, valuesOf(variable))
                ?? Breach(variable.Name, [.. idle.Select(value => (float)value)]);
            if (breach is not null)
            {
                throw new InputException(
                    $"{breach}, so it was not sent to the device. "
                    + "Train the model further under these bounds, with --from.");
            }
        }
    }

    public void Require(Waveforms waveforms) =>
        Require(waveforms.System, variable => waveforms.Values(variable).ToArray());
}
