using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Simulation;
using Phynn.Simulation.Probing;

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

    internal DynamicalSystem System => channels.Setup.System;

    internal Workspace Workspace => workspace;

    /// <summary>m(t)·x before clipping, in units of each input's scale, a row for each held value.</summary>
    internal LaneArray Drive { get; }

    /// <summary>The source of this batch's simulated noise.</summary>
    internal RandomStream Random { get; set; }

    /// <summary>
    /// An example's input as the device gets it: m(t)·x within its limits, and at an operating point its sum with the
    /// control's value or the state's rest. It has the steps of the input, or one step for an initial state. If the
    /// device is read while it is driven, it has those from t = 0 to the end.
    /// </summary>
    /// <param name="name">One of <see cref="Inputs"/>.</param>
    /// <param name="example">Its place in the batch.</param>
    public float[] Input(string name, int example)
    {
        var input = Find(channels.System.Inputs, port => port.Name, name);
        var channel = channels.Drive(input);
        var held = new float[channel.Length];
        workspace.Read(channel, Checked(example), channel.First, held);
        new Scale(channels.Scales.OfInput(input)).ToUser(held);
        held = Actuator.Of(channels.Setup, input).Deliver(held, BiasOf(input));
        return Grid.HoldSteps == 1 ? held : Grid.Expand(held, channels.Setup.StepsOf(input));
    }

    /// <summary>A control, from t = 0 to the end, without any input that it carries.</summary>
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
    /// A control over all the steps of an example: idle, then the input if it carries one, then its own. If the
    /// device is read while it is driven, the input lasts to the end.
    /// </summary>
    /// <param name="control">One of <see cref="Controls"/>.</param>
    /// <param name="example">Its place in the batch.</param>
    /// <param name="values">Receives <see cref="TimeGrid.TotalSteps"/> steps.</param>
    public void ReadPlayed(string control, int example, Span<float> values)
    {
        var idle = Idle(control);
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, Grid.TotalSteps * idle.Length, nameof(values));
        Lay(Grid, idle, Inputs.Contains(control) ? Input(control, example) : [], Control(control), values);
    }

    /// <summary>Lays a control's idle value, its own waveform and any input out over the steps of an example.</summary>
    internal static void Lay(TimeGrid grid, float[] idle, float[] input, float[] own, Span<float> values)
    {
        var start = (grid.SettleSteps + grid.InputSteps) * idle.Length;
        for (var i = 0; i < start; i += idle.Length)
        {
            idle.CopyTo(values[i..]);
        }

        own.CopyTo(values[start..]);
        input.CopyTo(values[(grid.SettleSteps * idle.Length)..]);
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

    /// <summary>
    /// What a state starts from, and has for its past, as kernels hold it. If <see cref="Setup.RestMoves"/>, values
    /// that are written here hold from the next run on.
    /// </summary>
    internal Span<float> Rest(State state) =>
        workspace[Channels.RestValue(channels.System.StateNamed(state.Name))].Span();

    /// <summary>
    /// Moves the rest to the operating point of the parameters as they are now, if training can move it.
    /// </summary>
    /// <param name="other">A setup that runs on these waveforms, such as that of testing. Left out, their own.</param>
    /// <exception cref="DivergedException">The device has no such point.</exception>
    internal void Settle(Setup? other = null)
    {
        if ((other ?? channels.Setup) is not { RestMoves: true, Unsettled: not null } setup)
        {
            return;
        }

        var settled = setup.At(Parameters.ToDictionary(name => name, Parameter)).System.States;
        foreach (var (state, now) in (channels with { Setup = setup }).System.States.Zip(settled))
        {
            float[] rest = [.. now.Rest.Select(value => (float)channels.Scales.OfState(state).ToKernel(value))];
            rest.CopyTo(workspace[Channels.RestValue(state)].Span());
        }
    }

    /// <summary>Narrows an input's limits for this batch.</summary>
    /// <param name="input">One of the system's.</param>
    /// <param name="drive">The limits of m(t)·x.</param>
    /// <param name="sent">The bounds of what the device gets.</param>
    /// <returns>Whether that changed any example, or null if the input's own limits leave it no room.</returns>
    internal bool? ClipInput(Input input, (double Low, double High) drive, (double Low, double High) sent)
    {
        var (actuator, biases) = (Actuator.Of(channels.Setup, input), BiasOf(input));
        static bool IsWithin(float value, (double, double) range) => Actuator.Clip(value, range) == value;
        bool Fits(float value, float bias) =>
            IsWithin(Actuator.Clip(value, actuator.Drive), drive) && IsWithin(actuator.Deliver(value, bias), sent);

        var (changed, unit) = (false, (float)channels.Scales.OfInput(input));
        for (var block = 0; block < LaneArray.BlocksFor(Examples); block++)
        {
            var values = workspace[channels.Drive(input)].Span(block);
            for (var i = 0; i < values.Length; i++)
            {
                var bias = biases[i / LaneArray.Lanes % biases.Length];
                if (Fits(unit * values[i], bias))
                {
                    continue;
                }

                var value = Actuator.Clip(Actuator.Clip(unit * values[i], actuator.Drive), drive);
                var played = actuator.Deliver(value, bias);
                var bound = Actuator.Clip(played, sent);
                value = bound == played ? value : actuator.DriveFor(bound, bias, played > bound);
                (values[i], changed) = (value / unit, true);
                if (!Fits(value, bias))
                {
                    return null;
                }
            }
        }

        return changed;
    }

    /// <summary>
    /// Sets every control and parameter, and so the rest. What is not given takes its starting value.
    /// </summary>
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

        Settle();
    }

    // With a row for each held value.
    private float[] BiasOf(Input input) =>
        channels.Setup.BiasOf(input, control => Values(control).ToArray(), state =>
            [.. Rest(state).ToArray().Select(held => (float)channels.Scales.OfState(state).ToUser(held))]);

    private Variable FindControl(string name) => Find(channels.System.Controls, control => control.Name, name);
}
