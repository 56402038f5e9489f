using Phynn.Equations;

namespace Phynn.Simulation;

/// <summary>A system on its time grid, with its detector and the limits of its input drive.</summary>
internal sealed partial record Setup(DynamicalSystem System, TimeGrid Grid)
{
    public Detector Detector { get; init; } = new();

    /// <summary>
    /// Whether the input is added to its control's value, or to its state's rest. If not, it takes their place.
    /// </summary>
    public bool OperatingPoint { get; init; }

    /// <summary>Whether training may move the rest, so that kernels must read it as they run.</summary>
    public bool RestMoves => OperatingPoint && System.Parameters.Any(parameter => parameter.Trained);

    /// <summary>The most substeps that keep an example and each delay within the limit of steps.</summary>
    public int MostSubsteps => System.IsMap
        ? 1
        : (int)(Limits.Steps / System.Delayed.Select(past => past.Delay / Grid.Step).Append(Grid.TotalSteps).Max());

    /// <summary>The drive m(t)·x is clipped to these. <see cref="Actuator"/> tells what follows.</summary>
    public double InputMin { get; init; } = double.NegativeInfinity;

    public double InputMax { get; init; } = double.PositiveInfinity;

    /// <summary>
    /// Whether linear terms with a trained coefficient take the explicit stages rather than the exact step. A model of
    /// format 1 was trained so, and must go on predicting what it did.
    /// </summary>
    public bool StepsTrainedTermsExplicitly { get; init; }

    /// <summary>
    /// Whether the exact step takes in any trained coefficient. If not, <see cref="StepsTrainedTermsExplicitly"/> makes
    /// no difference.
    /// </summary>
    public bool HasTrainedLinearTerms =>
        System.Parameters.Any(parameter => parameter.Trained) && LinearPart.Of(System).IsTrained;

    /// <summary>The first step that is integrated. A history alone needs none before t = 0.</summary>
    public int FirstStep => Grid.SettleSteps > 0 || System.Inputs.Any(input => input.Kind == InputKind.Control)
        ? -Grid.SettleSteps - Grid.InputSteps
        : 0;

    /// <summary>The row of a trace that the readout samples first.</summary>
    public int FirstSample => Grid.EndSteps - Grid.ReadoutSteps + 1;

    /// <summary>The rows of a saved mask: [step][element] of each input, one input after another.</summary>
    public int MaskRows => System.Inputs.Sum(input => StepsOf(input) * input.Shape.Size);

    /// <summary>
    /// The rows of the mask that are trained: one for each held value, where the saved mask repeats it.
    /// </summary>
    public int DriveRows => System.Inputs.Sum(HeldRows);

    /// <summary>The columns of the readout: each output's samples, [step][element], one output after another.</summary>
    public int Samples => System.Outputs.Sum(SamplesOf);

    public bool IsRandom => System.IsNoisy || Detector.Noise > 0;

    /// <summary>A setup in which a control that the input replaces is not trained.</summary>
    public static Setup Of(DynamicalSystem system, TimeGrid grid, bool operatingPoint)
    {
        var setup = new Setup(system, grid) { OperatingPoint = operatingPoint };
        Variable Played(Variable control) => setup.Replaces(control.Name) ? control with { Trained = false } : control;
        return setup with { System = system with { Controls = [.. system.Controls.Select(Played)] } };
    }

    /// <summary>The same, with so many times the substeps.</summary>
    public Setup Refined(int factor) =>
        factor == 1 ? this
        : System.IsMap ? throw new InputException("A map has no step to refine. Leave out --refine.")
        : (long)Substeps * factor <= MostSubsteps ? this with { Substeps = Substeps * factor }
        : throw new InputException(
            $"Refining {factor} times takes more than the limit of {Limits.Steps} steps. Refine less.");

    /// <summary>Whether the input takes a control's place from t = 0 on, so that its waveform never plays.</summary>
    public bool Replaces(string control) =>
        Grid.IsConcurrent && !AddsInput && InputKindOf(control) == InputKind.Control;

    public int StepsOf(Input input) => input.Kind == InputKind.InitialState ? 1 : Grid.DriveSteps;

    public int HeldRows(Input input) => Grid.HeldValues(StepsOf(input)) * input.Shape.Size;

    public int SamplesOf(Output output) => Grid.ReadoutSteps * output.Value.Shape.Size;

    public InputKind? InputKindOf(string name) => System.Inputs.FirstOrDefault(input => input.Name == name)?.Kind;

    /// <summary>
    /// A control or a parameter with the bounds that an update must keep: its own, and for a time constant or a decay
    /// rate one short of zero. They judge no starting value and no saved model.
    /// </summary>
    public Variable InTraining(Variable variable) =>
        HasTrainedLinearTerms && !StepsTrainedTermsExplicitly ? SignBounds.Of(variable, System) : variable;

    /// <summary>What an input's drive is clipped to.</summary>
    public (double Low, double High) LimitsOf(Input input) => Actuator.Of(this, input).Drive;

    /// <summary>What an input is added to at an operating point: one step, or a value for each of its own.</summary>
    /// <param name="input">One of the system's.</param>
    /// <param name="waveform">A control's values from t = 0.</param>
    /// <param name="rest">A state's rest.</param>
    public float[] BiasOf(Input input, Func<Variable, float[]> waveform, Func<State, float[]> rest) =>
        System.Controls.FirstOrDefault(control => control.Name == input.Name) is not { } carrier
            ? rest(System.StateNamed(input.Name))
            : Grid.IsConcurrent ? waveform(carrier) : [.. carrier.Idle.Select(value => (float)value)];

    /// <summary>From <see cref="DriveRows"/> rows of this many columns to <see cref="MaskRows"/>.</summary>
    public float[] ExpandDrive(float[] held, int columns) => ByInput(held, columns, Grid.HeldValues, Grid.Expand);

    /// <summary>From <see cref="MaskRows"/> rows of this many columns to <see cref="DriveRows"/>.</summary>
    public float[] CollapseDrive(float[] steps, int columns) => ByInput(steps, columns, count => count, Grid.Collapse);

    private float[] ByInput(float[] rows, int columns, Func<int, int> rowsFor, Func<float[], int, float[]> convert)
    {
        if (Grid.HoldSteps == 1)
        {
            return rows;
        }

        var converted = new List<float>();
        var start = 0;
        foreach (var input in System.Inputs)
        {
            var length = rowsFor(StepsOf(input)) * input.Shape.Size * columns;
            converted.AddRange(convert(rows[start..(start + length)], StepsOf(input)));
            start += length;
        }

        return [.. converted];
    }
}
