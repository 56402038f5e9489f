using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn;

/// <summary>
/// What a device plays for one batch: each example's input, and the controls and parameters that all share.
/// Waveforms are laid out [step][element], and each value is held over its step.
/// </summary>
public sealed class Waveforms
{
    private readonly Channels channels;
    private readonly Workspace workspace;

    internal Waveforms(Channels channels, Workspace workspace)
    {
        this.channels = channels;
        this.workspace = workspace;
        Drive = workspace.Join([.. channels.System.Inputs.Select(channels.Drive)]);
        Inputs = [.. channels.System.Inputs.Select(input => input.Name)];
        Controls = [.. channels.System.Controls.Select(control => control.Name)];
        Parameters = [.. channels.System.Parameters.Select(parameter => parameter.Name)];
    }

    /// <summary>The steps of one example.</summary>
    public TimeGrid Grid => channels.Grid;

    /// <summary>How many examples the batch holds.</summary>
    public int Examples { get; internal set; }

    /// <summary>The states or controls that the input enters through.</summary>
    public IReadOnlyList<string> Inputs { get; }

    /// <summary>The names of the controls.</summary>
    public IReadOnlyList<string> Controls { get; }

    /// <summary>The names of the parameters that are trained or are arrays.</summary>
    public IReadOnlyList<string> Parameters { get; }

    internal DynamicalSystem System => channels.System;

    /// <summary>m(t)·x before clipping, a row for each held value.</summary>
    internal LaneArray Drive { get; }

    /// <summary>The source of this batch's simulated noise.</summary>
    internal RandomStream Random { get; set; }

    /// <summary>
    /// An example's m(t)·x within its limits: the steps of the input, or one step for an initial state.
    /// </summary>
    /// <param name="name">One of <see cref="Inputs"/>.</param>
    /// <param name="example">Its place in the batch.</param>
    public float[] Input(string name, int example)
    {
        var input = Find(channels.System.Inputs, port => port.Name, name);
        var channel = channels.Drive(input);
        var held = new float[channel.Length];
        workspace.Read(channel, Checked(example), channel.First, held);
        var (low, high) = channels.Setup.LimitsOf(input);
        foreach (ref var value in held.AsSpan())
        {
            value = Math.Clamp(value, (float)low, (float)high);
        }

        return Grid.HoldSteps == 1 ? held : Grid.Expand(held, channels.Setup.StepsOf(input));
    }

    /// <summary>A control, from t = 0 to the end.</summary>
    /// <param name="name">One of <see cref="Controls"/>.</param>
    public float[] Control(string name)
    {
        var held = Values(FindControl(name)).ToArray();
        return Grid.HoldSteps == 1 ? held : Grid.Expand(held, Grid.EndSteps);
    }

    /// <summary>The elements of a parameter, row by row.</summary>
    /// <param name="name">One of <see cref="Parameters"/>.</param>
    public float[] Parameter(string name) =>
        Values(Find(channels.System.Parameters, parameter => parameter.Name, name)).ToArray();

    /// <summary>What a control holds before t = 0 and between examples.</summary>
    /// <param name="control">One of <see cref="Controls"/>.</param>
    public float[] Idle(string control) => [.. FindControl(control).Idle.Select(value => (float)value)];

    /// <summary>
    /// A control over all the steps of an example: idle, then the input if it carries one, then its own.
    /// </summary>
    /// <param name="control">One of <see cref="Controls"/>.</param>
    /// <param name="example">Its place in the batch.</param>
    /// <param name="values">Receives <see cref="TimeGrid.TotalSteps"/> steps.</param>
    public void ReadPlayed(string control, int example, Span<float> values)
    {
        var idle = Idle(control);
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, Grid.TotalSteps * idle.Length, nameof(values));
        var input = Inputs.Contains(control) ? Input(control, example) : [];
        var start = (Grid.SettleSteps + Grid.InputSteps) * idle.Length;
        for (var i = 0; i < start - input.Length; i += idle.Length)
        {
            idle.CopyTo(values[i..]);
        }

        input.CopyTo(values[(start - input.Length)..]);
        Control(control).CopyTo(values[start..]);
    }

    internal static T Find<T>(IEnumerable<T> known, Func<T, string> nameOf, string name) =>
        known.FirstOrDefault(item => nameOf(item) == name)
        ?? throw new ArgumentException(
            $"'{name}' is not one of: {string.Join(", ", known.Select(nameOf))}.", nameof(name));

    /// <summary>A control's starting waveform, a value for each step.</summary>
    internal static float[] StartOf(Variable control, TimeGrid grid, long seed)
    {
        var random = RandomStream.For(seed, $"control {control.Name}");
        var held = new float[grid.HeldValues(grid.EndSteps) * control.Shape.Size];
        for (var i = 0; i < held.Length; i++)
        {
            var value =
                control.Start[i % control.Shape.Size] + (control.Spread > 0 ? control.Spread * random.Normal(i) : 0);
            held[i] = (float)Math.Clamp(value, control.Min, control.Max);
        }

        return grid.Expand(held, grid.EndSteps);
    }

    internal static float[] StartOf(Variable parameter) => [.. parameter.Start.Select(value => (float)value)];

    internal int Checked(int example) => example >= 0 && example < Examples
        ? example
        : throw new ArgumentOutOfRangeException(nameof(example), example, $"The batch has {Examples} examples.");

    /// <summary>The held values of a control, or the elements of a parameter.</summary>
    internal Span<float> Values(Variable variable) => workspace[channels.Value(variable)].Span();

    /// <summary>Narrows an input's limits for this batch. Returns whether that changed any example.</summary>
    internal bool ClipInput(Input input, double min, double max)
    {
        var (low, high) = channels.Setup.LimitsOf(input);
        var changed = false;
        for (var block = 0; block < LaneArray.BlocksFor(Examples); block++)
        {
            foreach (ref var value in workspace[channels.Drive(input)].Span(block))
            {
                var played = Math.Clamp(value, (float)low, (float)high);
                if (played < (float)min || played > (float)max)
                {
                    (value, changed) = (Math.Clamp(played, (float)min, (float)max), true);
                }
            }
        }

        return changed;
    }

    /// <summary>Sets every control and parameter. Those that are not given take their starting values.</summary>
    internal void Set(
        IReadOnlyDictionary<string, float[]>? controls, IReadOnlyDictionary<string, float[]>? parameters, long seed)
    {
        foreach (var control in channels.System.Controls)
        {
            var waveform = controls?.GetValueOrDefault(control.Name) ?? StartOf(control, Grid, seed);
            Grid.Collapse(waveform, Grid.EndSteps).CopyTo(Values(control));
        }

        foreach (var parameter in channels.System.Parameters)
        {
            (parameters?.GetValueOrDefault(parameter.Name) ?? StartOf(parameter)).CopyTo(Values(parameter));
        }
    }

    private Variable FindControl(string name) => Find(channels.System.Controls, control => control.Name, name);
}
