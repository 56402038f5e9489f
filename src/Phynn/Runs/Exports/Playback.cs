using Phynn.Equations;
using Phynn.Network;
using Phynn.Simulation;

namespace Phynn.Runs.Exports;

/// <summary>What a generator plays for one example: [step][element], from the start of settling to the end.</summary>
internal static class Playback
{
    /// <summary>A control: idle, then the input if it enters here, and the trained waveform from t = 0.</summary>
    public static float[] Control(Setup setup, Variable control, Weights weights, float[] drive)
    {
        var played = new float[setup.Grid.TotalSteps * control.Shape.Size];
        var input = Input(setup, control.Name, weights, drive);
        Waveforms.Lay(setup.Grid, Floats(control.Idle), input, weights.Controls[control.Name], played);
        return played;
    }

    /// <summary>An input through a state's history, which is zero while nothing is put in.</summary>
    public static float[] History(Setup setup, Input input, Weights weights, float[] drive)
    {
        var played = new float[setup.Grid.TotalSteps * input.Shape.Size];
        Input(setup, input.Name, weights, drive).CopyTo(played, setup.Grid.SettleSteps * input.Shape.Size);
        return played;
    }

    /// <summary>What the device gets of the drive through this name, over the input's own steps. May be none.</summary>
    public static float[] Input(Setup setup, string name, Weights weights, float[] drive)
    {
        var first = 0;
        foreach (var input in setup.System.Inputs)
        {
            var rows = setup.StepsOf(input) * input.Shape.Size;
            if (input.Name == name)
            {
                var bias = setup.BiasOf(input, weights.Of, state => Floats(state.Rest));
                return Actuator.Of(setup, input).Deliver(drive[first..(first + rows)], bias);
            }

            first += rows;
        }

        return [];
    }

    private static float[] Floats(IEnumerable<double> values) => [.. values.Select(value => (float)value)];
}
