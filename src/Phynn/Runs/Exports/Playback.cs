using Phynn.Equations;
using Phynn.Network;
using Phynn.Simulation;

namespace Phynn.Runs.Exports;

/// <summary>What a generator plays for one example: [step][element], from the start of settling to the end.</summary>
internal static class Playback
{
    /// <summary>A control: idle, then the input if it enters here, then the trained waveform from t = 0.</summary>
    public static float[] Control(Setup setup, Variable control, Weights weights, float[] drive)
    {
        var size = control.Shape.Size;
        var played = new float[setup.Grid.TotalSteps * size];
        var before = (setup.Grid.SettleSteps + setup.Grid.InputSteps) * size;
        for (var i = 0; i < before; i++)
        {
            played[i] = (float)control.Idle[i % size];
        }

        Place(setup, control.Name, drive, played, setup.Grid.SettleSteps * size);
        weights.Controls[control.Name].CopyTo(played, before);
        return played;
    }

    /// <summary>An input through a state's history, which is zero while nothing is put in.</summary>
    public static float[] History(Setup setup, Input input, float[] drive)
    {
        var played = new float[setup.Grid.TotalSteps * input.Shape.Size];
        Place(setup, input.Name, drive, played, setup.Grid.SettleSteps * input.Shape.Size);
        return played;
    }

    /// <summary>An input that is a state's value at t = 0.</summary>
    public static float[] InitialState(Setup setup, Input input, float[] drive)
    {
        var state = new float[input.Shape.Size];
        Place(setup, input.Name, drive, state, 0);
        return state;
    }

    // Copies the part of the drive that enters through this name, if any does.
    private static void Place(Setup setup, string name, float[] drive, float[] target, int start)
    {
        var first = 0;
        foreach (var input in setup.System.Inputs)
        {
            var rows = setup.StepsOf(input) * input.Shape.Size;
            if (input.Name == name)
            {
                Array.Copy(drive, first, target, start, rows);
            }

            first += rows;
        }
    }
}
