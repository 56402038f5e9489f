using Phynn.Equations;

namespace Phynn.Simulation;

/// <summary>A system on its time grid, with its detector and the limits of its input drive.</summary>
internal sealed record Setup(DynamicalSystem System, TimeGrid Grid)
{
    public Detector Detector { get; init; } = new();

    /// <summary>The drive m(t)·x is clipped to these, and to the bounds of a control that it enters through.</summary>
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
    public int DriveRows => System.Inputs.Sum(input => Grid.HeldValues(StepsOf(input)) * input.Shape.Size);

    /// <summary>The columns of the readout: each output's samples, [step][element], one output after another.</summary>
    public int Samples => System.Outputs.Sum(output => Grid.ReadoutSteps * output.Value.Shape.Size);

    public bool IsRandom => System.IsNoisy || Detector.Noise > 0;

    public int StepsOf(Input input) => input.Kind == InputKind.InitialState ? 1 : Grid.InputSteps;

    public InputKind? InputKindOf(string name) => System.Inputs.FirstOrDefault(input => input.Name == name)?.Kind;

    /// <summary>
    /// A control or a parameter with the bounds that an update must keep: its own, and for a time constant or a decay
    /// rate one short of zero. They judge no starting value and no saved model.
    /// </summary>
    public Variable InTraining(Variable variable) =>
        HasTrainedLinearTerms && !StepsTrainedTermsExplicitly ? SignBounds.Of(variable, System) : variable;

    /// <summary>What an input's drive is clipped to.</summary>
    public (double Low, double High) LimitsOf(Input input) =>
        System.Controls.FirstOrDefault(control => control.Name == input.Name) is { } bounded
            ? (Math.Max(InputMin, bounded.Min), Math.Min(InputMax, bounded.Max))
            : (InputMin, InputMax);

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
