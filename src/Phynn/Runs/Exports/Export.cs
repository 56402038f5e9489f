using Phynn.Data;
using Phynn.Equations;
using Phynn.Simulation;

namespace Phynn.Runs.Exports;

/// <summary>Values that belong to one name in the equations.</summary>
/// <param name="Name">A control, an input or an output.</param>
/// <param name="Shape">Of the thing that is named.</param>
/// <param name="Rows">[sample][element] for each example or output. A mask has one row, with features last.</param>
internal sealed record Track(string Name, Shape Shape, float[][] Rows);

/// <summary>Tracks that share their times.</summary>
internal sealed record Timed(double[] Times, IReadOnlyList<Track> Tracks);

/// <summary>A model's weights, and what is played for some examples, on an instrument's clock.</summary>
internal sealed class Export
{
    // No array of a .mat file may pass 2 GB, and its numbers are doubles.
    private const double MostValues = 2.5e8;
    private const string Remedy = "Choose a lower --rate or fewer --examples.";

    private readonly Setup setup;
    private readonly SampleClock clock;

    /// <param name="model">The trained model.</param>
    /// <param name="clock">The samples to move everything to.</param>
    /// <param name="examples">Those whose drive is wanted, or null for none.</param>
    /// <param name="numbers">The number of each of them in its data, from 1.</param>
    public Export(Model model, SampleClock clock, Examples? examples, int[] numbers)
    {
        this.clock = clock;
        setup = model.Architecture.Setup.At(model.Weights.Parameters);
        Model = model;
        Examples = examples;
        Numbers = numbers;
        RequireMemory();

        var grid = setup.Grid;
        Controls = new(
            clock.Times(0, grid.EndSteps),
            [.. setup.System.Controls.Select(ControlOf)]);
        Masks = [.. setup.System.Inputs.Select(MaskOf)];
        Readout = new(
            clock.Instants(grid.EndSteps - grid.ReadoutSteps, grid.ReadoutSteps),
            [.. setup.System.Outputs.Select(ReadoutOf)]);

        // A stream's rows follow one another in one waveform.
        var (whole, weights) = IsOneWaveform
            ? (setup.Over(numbers.Length), model.Weights.Over(numbers.Length))
            : (setup, model.Weights);
        float[][] drives = IsOneWaveform
            ? [model.Weights.Drive(model.Architecture, examples!, 0, numbers.Length)]
            : [.. Enumerable.Range(0, numbers.Length).Select(DriveOf)];
        var first = grid.EndSteps - grid.TotalSteps;
        var inputs = setup.System.Inputs.ToLookup(input => input.Kind);
        Track Played(string name, Shape shape, Func<float[], float[]> play) =>
            new(name, shape, [.. drives.Select(drive => clock.Hold(play(drive), shape.Size, first))]);
        var histories = inputs[InputKind.History].Select(input =>
            Played(input.Name, input.Shape, drive => Playback.History(setup, input, model.Weights, drive)));
        var controls = setup.System.Controls.Select(control =>
            Played(control.Name, control.Shape, drive => Playback.Control(whole, control, weights, drive)));
        Drive = new(clock.Times(first, whole.Grid.TotalSteps), [.. histories, .. controls]);
        InitialStates =
        [
            .. inputs[InputKind.InitialState].Select(input => new Track(
                input.Name,
                input.Shape,
                [.. drives.Select(drive => Playback.Input(setup, input.Name, model.Weights, drive))])),
        ];
    }

    public Model Model { get; }

    public DataSchema Schema => Model.Architecture.Schema;

    public Examples? Examples { get; }

    public int[] Numbers { get; }

    /// <summary>Whether the examples are a stream's rows, whose drive has one row for them all.</summary>
    public bool IsOneWaveform => Model.IsStream && Numbers.Length > 0;

    public double Rate => clock.Rate;

    /// <summary>One for each input. That of an initial state has the one time 0.</summary>
    public IReadOnlyList<Timed> Masks { get; }

    public Timed Controls { get; }

    public Timed Readout { get; }

    /// <summary>Every history and control, from the start of an example to its end.</summary>
    public Timed Drive { get; }

    public IReadOnlyList<Track> InitialStates { get; }

    /// <summary>The trained parameters and the arrays. The others are constants of the equations.</summary>
    public IEnumerable<Track> Parameters => setup.System.Parameters
        .Select(parameter => new Track(parameter.Name, parameter.Shape, [Model.Weights.Parameters[parameter.Name]]));

    private void RequireMemory()
    {
        var system = setup.System;
        var stretch = Math.Max(1, clock.SamplesPerStep);
        var played = system.Controls.Sum(control => (double)control.Shape.Size)
            + system.Inputs.Sum(input => input.Shape.Size);
        var values = Model.Weights.Mask.Length + Model.Weights.Readout.Length
            + ((Numbers.Length + 1.0) * setup.Grid.TotalSteps * played);
        if (values * stretch > MostValues)
        {
            throw new InputException(
                $"The export would hold {values * stretch:N0} numbers, and the limit is {MostValues:N0}. {Remedy}");
        }

        // Floats, their copy in one array, and for MATLAB a transposed copy and its doubles.
        MemoryLimit.Require(20 * values * stretch, "The export", Remedy);
    }

    private Track ControlOf(Variable control) =>
        new(control.Name, control.Shape, [clock.Hold(Model.Weights.Controls[control.Name], control.Shape.Size, 0)]);

    private Timed MaskOf(Input input)
    {
        int Values(Input other) => setup.StepsOf(other) * other.Shape.Size * Schema.Features;
        var before = setup.System.Inputs.TakeWhile(other => other != input).Sum(Values);
        var mask = Model.Weights.Mask.AsSpan(before, Values(input));
        var (first, steps) = (setup.Grid.DriveStart, setup.StepsOf(input));
        var isInstant = input.Kind == InputKind.InitialState;
        var values = isInstant ? mask.ToArray() : clock.Hold(mask, mask.Length / steps, first);
        return new(isInstant ? [0] : clock.Times(first, steps), [new(input.Name, input.Shape, [values])]);
    }

    private Track ReadoutOf(Output output, int index)
    {
        var grid = setup.Grid;
        var size = output.Value.Shape.Size;
        var first = setup.System.Outputs.Take(index).Sum(other => grid.ReadoutSteps * other.Value.Shape.Size);
        float[] Row(int row) => clock.Share(
            Model.Weights.Readout.AsSpan((row * setup.Samples) + first, grid.ReadoutSteps * size),
            size,
            grid.EndSteps - grid.ReadoutSteps);

        // An output that is an expression has no name, and goes by its number.
        var name = output.Name.All(Letters.ContinuesName) ? output.Name : $"{index + 1}";
        return new(name, output.Value.Shape, [.. Enumerable.Range(0, Schema.Outputs).Select(Row)]);
    }

    private float[] DriveOf(int index)
    {
        var example = new float[Schema.Features];
        Examples!.Read(index, example);
        return Model.Weights.Drive(Model.Architecture, example);
    }
}
