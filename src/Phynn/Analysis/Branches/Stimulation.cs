using Phynn.Equations;
using Phynn.Simulation;
using Phynn.Simulation.Probing;

namespace Phynn.Analysis.Branches;

/// <summary>An input waveform as a function of time, so that it can be played with any step.</summary>
/// <param name="setup">The grid that it was given on.</param>
/// <param name="scales">Those of the diagram.</param>
/// <param name="drive"><see cref="Setup.MaskRows"/> values, in the user's units.</param>
internal sealed class Stimulation(Setup setup, Scales scales, float[] drive)
{
    /// <summary>How long an input through a control lasts.</summary>
    public double Duration => setup.Grid.DriveSteps * setup.Grid.Step;

    /// <summary>The drive of a state at a time up to zero, or null if it has none. Earlier, its first value.</summary>
    public double[]? At(string state, double time) =>
        setup.System.Inputs.FirstOrDefault(input => input.Name == state) is { } port
            ? Row(port, Duration + time)
            : null;

    /// <summary>Sets the controls of a <see cref="FreeSystem"/> for the steps from this one on.</summary>
    public void Play(Waveforms waveforms, long first)
    {
        var (controls, step) = (waveforms.System.Controls, waveforms.Grid.Step);
        if ((first - waveforms.Grid.EndSteps) * step > Duration)
        {
            return;
        }

        var gate = waveforms.Values(controls[0]);
        for (var k = 0; k < gate.Length; k++)
        {
            var time = (first + k + 0.5) * step;
            gate[k] = time < Duration ? 1 : 0;
            foreach (var (port, control) in setup.System.Inputs.Where(IsControl).Zip(controls.Skip(1)))
            {
                float[] row = [.. Row(port, time).Select(value => (float)(value / scales.OfInput(port)))];
                row.CopyTo(waveforms.Values(control)[(k * row.Length)..]);
            }
        }
    }

    private static bool IsControl(Input input) => input.Kind == InputKind.Control;

    private double[] Row(Input port, double sinceStart)
    {
        var before = setup.System.Inputs.TakeWhile(input => input != port)
            .Sum(input => setup.StepsOf(input) * input.Shape.Size);
        var row = (int)Math.Clamp(sinceStart / setup.Grid.Step, 0, setup.StepsOf(port) - 1);
        return [.. drive.Skip(before + (row * port.Shape.Size)).Take(port.Shape.Size).Select(value => (double)value)];
    }
}
