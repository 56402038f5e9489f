using Phynn.Equations;
using Phynn.Simulation.Probing;

namespace Phynn.Simulation;

// What follows from probing the device in float64. Everything here is in the user's units.
internal sealed partial record Setup
{
    private readonly int? substeps;
    private readonly Scales? scales;

    /// <summary>Those of an experiment's device. A setup without any has no scales, and chooses no substeps.</summary>
    public Probes? Probes { get; init; }

    /// <summary>
    /// The system with the values that it settles from, if <see cref="System"/> rests where that ended.
    /// </summary>
    public DynamicalSystem? Unsettled { get; init; }

    /// <summary>Whether its passes are for the interpreter alone, so that no number is too small to keep.</summary>
    public bool IsFloat64 { get; init; }

    /// <summary>How many steps are integrated within each of the grid's. Waveforms are held over them.</summary>
    public int Substeps
    {
        get => substeps ?? Probes?.Substeps.Count ?? 1;
        init => substeps = value;
    }

    /// <summary>Whether nothing states the substeps, so that they are measured.</summary>
    public bool ChoosesSubsteps => substeps is null && Probes is not null;

    /// <summary>How kernels hold the states, the outputs and the inputs.</summary>
    public Scales Scales
    {
        get => scales ?? Probes?.Scales ?? Scales.None;
        init => scales = value;
    }

    /// <summary>The rms of a white held drive at which a tenth of the outputs' response is not linear in it.</summary>
    public double NaturalDrive(Input input) => (Probes ?? new Probes(this)).NaturalDrive(input);

    /// <summary>
    /// The same for a white change of a control's waveform, while the inputs have their natural drive.
    /// </summary>
    public double NaturalRange(Variable control) => (Probes ?? new Probes(this)).NaturalRange(control);

    /// <summary>The setup at the operating point that it has with these values of its parameters.</summary>
    /// <exception cref="DivergedException">It has none.</exception>
    public Setup At(IReadOnlyDictionary<string, float[]>? parameters)
    {
        Variable Moved(Variable parameter) => parameters?.GetValueOrDefault(parameter.Name) is { } values
            && !values.SequenceEqual(Waveforms.StartOf(parameter))
                ? parameter with { Start = [.. values.Select(value => (double)value)] }
                : parameter;

        if (!RestMoves || Unsettled is null || System.Parameters.Select(Moved).ToList() is var moved
            && moved.SequenceEqual(System.Parameters))
        {
            return this;
        }

        var settled = Settling.Of(this with { System = Unsettled with { Parameters = moved } });
        var states = System.States.Zip(settled.System.States, (state, now) => state with { Rest = now.Rest });
        return this with { System = System with { States = [.. states] } };
    }

    /// <summary>The substeps that these examples need, and no fewer than the setup has.</summary>
    /// <param name="drives">
    /// For each example, m(t)·x: <see cref="MaskRows"/> values. Each costs a few short runs.
    /// </param>
    /// <param name="controls">A value for each step. Those left out hold their starting values.</param>
    /// <param name="parameters">Likewise.</param>
    /// <param name="isShown">
    /// Whether the states must be right throughout, and not only the outputs on the whole.
    /// </param>
    public SubstepChoice SubstepsFor(
        IEnumerable<float[]> drives,
        IReadOnlyDictionary<string, float[]>? controls = null,
        IReadOnlyDictionary<string, float[]>? parameters = null,
        bool isShown = false)
    {
        static double[] Wide(IEnumerable<float> values) => [.. values.Select(value => (double)value)];

        Stimulus Playing(float[] drive)
        {
            var (held, stimulus, first) = (CollapseDrive(drive, 1), new Stimulus([], []), 0);
            foreach (var input in System.Inputs)
            {
                stimulus.Drives[input.Name] = Wide(held[first..(first += HeldRows(input))]);
            }

            foreach (var (name, waveform) in controls ?? new Dictionary<string, float[]>())
            {
                stimulus.Values[name] = Wide(Grid.Collapse(waveform, Grid.EndSteps));
            }

            foreach (var (name, values) in parameters ?? new Dictionary<string, float[]>())
            {
                stimulus.Values[name] = Wide(values);
            }

            return stimulus;
        }

        var probes = Probes ?? new Probes(this);
        return probes.Locked(() => SubstepChoice.For(At(parameters), probes, drives.Select(Playing), isShown));
    }

    /// <summary><see cref="DriveRows"/> rows of a mask or a drive, in the units of the Drive channels.</summary>
    public float[] DriveToKernel(float[] held) => ScaleDrive(held, input => 1 / Scales.OfInput(input));

    public float[] DriveToUser(float[] held) => ScaleDrive(held, Scales.OfInput);

    /// <summary>Multiplies each input's part of <see cref="DriveRows"/> rows.</summary>
    public float[] ScaleDrive(float[] held, Func<Input, double> factorOf)
    {
        if (System.Inputs.All(input => factorOf(input) == 1))
        {
            return held;
        }

        var (scaled, first) = (held.ToArray(), 0);
        foreach (var input in System.Inputs)
        {
            new Scale(factorOf(input))
                .ToUser(scaled.AsSpan(first..(first += held.Length / DriveRows * HeldRows(input))));
        }

        return scaled;
    }
}
