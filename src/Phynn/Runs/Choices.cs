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
        var (system, grid, time) = (setup.System, setup.Grid, experiment.TimeText);
        var unit = system.UnitOf(system.Inputs[0]);
        var hertz = system is { HasUnits: true, IsMap: false } ? "Hz" : null;

        var parts = new List<string>();
        if (time is { FitsDevice: true, End: null, Frame: null } && !system.IsMap
            && (!grid.IsConcurrent || time.Input is null))
        {
            parts.Add($"a run of {Units.FormatTime(grid.EndSteps * grid.Step, system.HasUnits)}");
        }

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
