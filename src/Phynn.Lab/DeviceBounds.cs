using Phynn.Equations;
using Phynn.Simulation;

namespace Phynn.Lab;

/// <summary>
/// The bounds of the file that names a device. They protect the equipment, so they hold whatever is played on it: a
/// model that was trained under wider ones, or another experiment.
/// </summary>
/// <param name="experiment">The file that names the device.</param>
/// <param name="played">The system whose waveforms it plays.</param>
/// <param name="notice">Hears once of each input that is clipped.</param>
internal sealed class DeviceBounds(Experiment experiment, Setup played, Action<string> notice)
{
    private readonly Bounds bounds = Of(experiment, played);
    private readonly HashSet<string> clipped = [];

    public static Bounds Of(Experiment experiment, Setup played)
    {
        // From the declarations, since a number that this file keeps fixed may be one that a model has trained.
        var (text, own) = (experiment.SystemText, experiment.Setup);
        double? Value(SourceText? bound) => bound is null ? null : Constants.Evaluate(bound, text.Parameters, null);
        var byName = text.Controls.Concat(text.Parameters).ToDictionary(
            declared => declared.Name,
            declared =>
                (Value(declared.Min) ?? double.NegativeInfinity, Value(declared.Max) ?? double.PositiveInfinity));

        var unmatched = text.Controls.Where(control => (control.Min ?? control.Max) is not null)
            .Select(control => control.Name).Except(played.System.Controls.Select(control => control.Name)).ToList();

        if (own.OperatingPoint != played.OperatingPoint
            && (double.IsFinite(own.InputMin) || double.IsFinite(own.InputMax)))
        {
            throw new InputException(
                $"{experiment.Settings.Origin}: its system.input_min and input_max cannot protect the device, because "
                + "only one of it and the model adds the input to an operating point. Give the file the model's "
                + "system.operating_point, and limits to match.");
        }

        // The one control that carries the input is the same actuator, whatever each file calls it.
        if (own.System.Inputs is [{ Kind: InputKind.Control } named]
            && played.System.Inputs is [{ Kind: InputKind.Control } input])
        {
            byName.TryAdd(input.Name, byName[named.Name]);
            unmatched.Remove(named.Name);
        }

        // A control under another name may be the very one that is bounded.
        if (unmatched is [var bounded, ..]
            && played.System.Controls.FirstOrDefault(control => !byName.ContainsKey(control.Name)) is { } unknown)
        {
            throw new InputException(
                $"{experiment.Settings.Origin}: it bounds the control '{bounded}', but the model plays "
                + $"'{unknown.Name}', which it does not declare. Give the controls the same names.");
        }

        return new Bounds(byName, (own.InputMin, own.InputMax));
    }

    /// <summary>Refuses controls and parameters beyond the bounds. An input is clipped instead.</summary>
    public void Enforce(Waveforms waveforms)
    {
        bounds.Require(waveforms);
        foreach (var input in waveforms.System.Inputs)
        {
            var sent = bounds.ByName.GetValueOrDefault(input.Name, (double.NegativeInfinity, double.PositiveInfinity));
            var changed = waveforms.ClipInput(input, bounds.Input, sent) ?? throw new InputException(
                $"the input into '{input.Name}' lies wholly outside the bounds of {experiment.Settings.Origin}, "
                + "so it was not sent to the device. Train the model further under those bounds, with --from.");
            if (changed && clipped.Add(input.Name))
            {
                notice(
                    $"the input into '{input.Name}' passes the bounds of {experiment.Settings.Origin}, and is clipped "
                    + "to them. Train the model further under those bounds, with --from.");
            }
        }
    }
}
