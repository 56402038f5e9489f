using Phynn.Equations;
using Phynn.Rules;
using Phynn.Training;

namespace Phynn.Runs;

/// <summary>Says in a line what was measured or chosen because an experiment left it out.</summary>
internal static class Choices
{
    public static string Describe(Experiment experiment, TrainingJob job)
    {
        var (given, chosen, setup) = (experiment.Training, job.Settings, job.Architecture.Setup);
        var (system, input) = (setup.System, setup.System.Inputs[0].Name);
        var unit = system.Controls.FirstOrDefault(control => control.Name == input) is { } carrier
            ? carrier.Unit
            : system.StateNamed(input).Unit;
        var hertz = system is { HasUnits: true, IsMap: false } ? "Hz" : null;

        var parts = new List<string>();
        if (setup is { ChoosesSubsteps: true, Substeps: > 1 })
        {
            parts.Add($"{setup.Substeps} substeps");
        }

        if (given.DriveSpread is null && chosen.DriveSpread is { } drive)
        {
            var limit = chosen.DriveLimit is > 0 and var most ? $", growing to about {Units.Format(most, unit)}" : "";
            parts.Add($"a drive of {Units.Format(drive, unit)}{limit}");
        }

        if (given.BiasSpread is null && chosen.BiasSpread is > 0 and var bias)
        {
            parts.Add($"a bias of {Units.Format(bias, unit)}");
        }

        if (given.Memory is null && chosen.Memory is { } memory)
        {
            parts.Add($"a memory of {Quoted.Count(memory, "frame")}");
        }

        if (experiment.DataOptions.Washout is null && job.Washout is > 0 and var washout)
        {
            parts.Add($"a washout of {Quoted.Count(washout, "row")}");
        }

        if (given.ControlRate is null && chosen.ControlScales is { } scales)
        {
            parts.AddRange(system.Controls.Where(control => scales.ContainsKey(control.Name)).Take(4)
                .Select(control => $"{control.Name} on a scale of {Units.Format(scales[control.Name], control.Unit)}"));
        }

        if (!given.Feedback.IsNamed && job.Rule is null
            && chosen is { Method: Method.Dfa, Feedback: { Kind: FeedbackKind.Sines, Low: { } low, High: { } high } })
        {
            parts.Add($"feedback from {Units.Format(low, hertz)} to {Units.Format(high, hertz)}");
        }

        if (given.Feedback.Slope is null && chosen.Feedback.Slope == true)
        {
            parts.Add("feedback through the output's slope");
        }

        return string.Join("; ", parts);
    }
}
