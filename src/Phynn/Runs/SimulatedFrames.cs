using Phynn.Network;
using Phynn.Simulation;

namespace Phynn.Runs;

/// <summary>A simulation of a stream lasts for several frames, in each of which the controls repeat.</summary>
internal static class SimulatedFrames
{
    /// <summary>The setup and the options of the whole stretch. Any other system keeps its own.</summary>
    public static (Setup Setup, SimulationOptions Options) Of(
        Setup frame, Weights? weights, long seed, SimulationOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (!frame.Grid.IsStream)
        {
            return options.Frames is null
                ? (frame, options)
                : throw new InputException("--frames is for a stream, and this is none. Set time.end instead.");
        }

        var frames = options.Frames ?? Filled(frame, options) ?? frame.ProbedFrames;
        var most = frame.MostFrames(frame.Substeps);
        if (frames < 1 || frames > most)
        {
            throw new InputException($"{Quoted.Count(frames, "frame")} cannot be simulated. Give from 1 to {most}.");
        }

        var controls = options.Controls?.ToDictionary() ?? [];
        foreach (var control in frame.System.Controls)
        {
            var waveform = controls.GetValueOrDefault(control.Name)
                ?? weights?.Controls[control.Name] ?? Waveforms.StartOf(control, frame.Grid, seed);
            controls[control.Name] = waveform.Length == frame.Grid.FrameSteps * control.Shape.Size
                ? [.. Enumerable.Repeat(waveform, frames).SelectMany(values => values)]
                : waveform;
        }

        return (frame.Over(frames), options with { Controls = controls });
    }

    // The frames that a waveform fills, with a value for each step or else for each hold.
    private static int? Filled(Setup frame, SimulationOptions options)
    {
        var values = options.InputWaveform?.Count
            ?? (options.InputText is { } text ? InputWaveform.ValuesIn(text, frame) : null);
        return values is not { } count ? null
            : count % frame.MaskRows == 0 ? count / frame.MaskRows
            : count % frame.DriveRows == 0 ? count / frame.DriveRows
            : throw new InputException(
                $"The input has {Quoted.Count(count, "value")}, and a frame takes {frame.MaskRows}: one for each step "
                + "and element. Give a whole number of frames.");
    }
}
