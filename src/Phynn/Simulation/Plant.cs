using Phynn.Equations;

namespace Phynn.Simulation;

/// <summary>A system on its time grid, with its detector and the limits of its input drive.</summary>
internal sealed record Plant(DynamicalSystem System, TimeGrid Grid)
{
    public Detector Detector { get; init; } = new();

    /// <summary>The drive m(t)·x is clipped to these, and to the bounds of a control that it enters through.</summary>
    public double InputMin { get; init; } = double.NegativeInfinity;

    public double InputMax { get; init; } = double.PositiveInfinity;

    /// <summary>The first step that is integrated. A history alone needs none before t = 0.</summary>
    public int FirstStep => Grid.SettleSteps > 0 || System.Inputs.Any(input => input.Kind == InputKind.Control)
        ? -Grid.SettleSteps - Grid.InputSteps
        : 0;

    /// <summary>The rows of the mask: each input's held values, [value][element], one input after another.</summary>
    public int DriveRows => System.Inputs.Sum(DriveRowsOf);

    /// <summary>The columns of the readout: each output's samples, [step][element], one output after another.</summary>
    public int Samples => System.Outputs.Sum(output => Grid.ReadoutSteps * output.Value.Shape.Size);

    public bool IsRandom => System.IsNoisy || Detector.Noise > 0;

    public int StepsOf(Input input) => input.Kind == InputKind.InitialState ? 1 : Grid.InputSteps;

    public int DriveRowsOf(Input input) => Grid.HeldValues(StepsOf(input)) * input.Shape.Size;

    public int FirstDriveRow(Input input) => System.Inputs.TakeWhile(other => other != input).Sum(DriveRowsOf);
}
