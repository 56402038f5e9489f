using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;

namespace Phynn.Simulation;

/// <summary>Finds out which value became NaN or infinite first, and when.</summary>
internal static class Divergence
{
    private const string LowerRates = "Lower the learning rates, or give the controls and the input bounds.";

    /// <summary>What is wrong with the waveforms themselves, if anything.</summary>
    public static string? InWaveforms(DynamicalSystem system, Waveforms waveforms)
    {
        foreach (var variable in system.Variables)
        {
            if (!LaneMath.AllFinite(Simd.Widest, waveforms.Values(variable)))
            {
                return $"'{variable.Name}' became NaN or infinite. {LowerRates}";
            }
        }

        var drive = waveforms.Drive;
        var used = drive.Values.Span[..(LaneArray.BlocksFor(waveforms.Examples) * drive.Rows * LaneArray.Lanes)];
        return LaneMath.AllFinite(Simd.Widest, used) ? null : $"The input m(t)·x became NaN or infinite. {LowerRates}";
    }

    /// <summary>For scores that are not finite although every state is.</summary>
    public static DivergedException OfScores(DynamicalSystem system) => new(
        "The scores became NaN or infinite. Lower the readout's rate, or check that the output "
        + $"'{system.Outputs[0].Name}' is defined for every value of its states.");

    /// <summary>Runs a block again with the same noise, and this time keeps every state.</summary>
    public static string Explain(Channels channels, int refine, Waveforms waveforms, int block, Leg leg)
    {
        var setup = channels.Setup with { Detector = new Detector() };
        if (InWaveforms(setup.System, waveforms) is { } fault)
        {
            return fault;
        }

        using var workers = new Workers(1);
        var workspace = new Workspace(LaneArray.Lanes, workers);
        channels = channels with { Setup = setup };
        var copy = new Waveforms(channels, workspace);
        waveforms.Drive.Block(block).CopyTo(copy.Drive.Block(0));
        foreach (var variable in setup.System.Variables)
        {
            waveforms.Values(variable).CopyTo(copy.Values(variable));
        }

        var again = new BlockRun(channels, workspace, setup.System.States.Select(state => state.Name), refine);
        leg = leg with { Start = leg.Start?.OfBlock(block), End = null };
        again.Prepare(leg);
        again.Run(0, 0, waveforms.Random.Fork(block), leg);
        var (name, row) = setup.System.States
            .Select(state => (state.Name, Row: FirstBadRow(workspace[channels.Trace(state)].Span(), state.Shape.Size)))
            .MinBy(state => state.Row);
        var step = leg.Origin + Math.Min(row - channels.Past, leg.Steps);
        var when = setup.System.IsMap
            ? $"n = {step}"
            : $"t = {Units.FormatTime(step * setup.Grid.Step, setup.System.HasUnits)}";
        var remedy = setup.System.IsMap ? "" : " or the step";
        return $"The state '{name}' became NaN or infinite at {when}. "
            + $"Check the equations, or lower the learning rates{remedy}.";
    }

    private static int FirstBadRow(ReadOnlySpan<float> trace, int size)
    {
        var i = 0;
        while (i < trace.Length && float.IsFinite(trace[i]))
        {
            i++;
        }

        return i / (size * LaneArray.Lanes);
    }
}
