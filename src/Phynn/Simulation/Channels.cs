using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Simulation.Probing;

namespace Phynn.Simulation;

/// <summary>
/// The channels of a setup. Row k of a trace is the instant t = k·dt, and of a waveform the step after it.
/// </summary>
/// <param name="Setup">The system on its grid.</param>
/// <param name="Past">How many rows of a trace lie before t = 0. Setups that share traces must agree on it.</param>
internal sealed record Channels(Setup Setup, int Past)
{
    /// <summary>The system as kernels compute it: its states and outputs are in the units of its scales.</summary>
    public DynamicalSystem System => Scales.Fold(Setup.System, Grid);

    public Scales Scales => Setup.Scales;

    public TimeGrid Grid => Setup.Grid;

    public Graph Graph => System.Graph;

    public Kind TraceKind { get; init; } = Kind.Trace;

    public Kind NoiseKind { get; init; } = Kind.Noise;

    /// <summary>
    /// Whether this is a learner's model, whose fixed parameters are its own rather than the device's.
    /// </summary>
    public bool IsBelief { get; init; }

    /// <summary>The first row at which outputs are worked out. Left out, the first that the readout samples.</summary>
    public int? FirstOutput { get; init; }

    /// <summary>
    /// The same setup with its substeps for steps. It shares the waveforms, and has passing traces of its own.
    /// </summary>
    public Channels Fine => Setup.Substeps == 1 ? this : this with
    {
        Setup = Setup with { Grid = Grid.Refine(Setup.Substeps), Substeps = 1 },
        Past = checked(Past * Setup.Substeps),
        TraceKind = Kind.PassingTrace,
    };

    /// <summary>
    /// The channels of a setup, with room for the delays of any other systems that will share its traces.
    /// </summary>
    public static Channels Of(Setup setup, params DynamicalSystem?[] others)
    {
        var delays = others.Append(setup.System).SelectMany(system => system?.Delayed ?? []).Select(past => past.Delay);
        var reach = Math.Ceiling(delays.DefaultIfEmpty().Max() / setup.Grid.Step) + 1;
        return new Channels(
            setup, checked((int)Math.Max(reach - setup.FirstStep, setup.Grid.TotalSteps - setup.Grid.EndSteps)));
    }

    /// <summary>The same channels for a learner who believes in these equations. Null for the true ones.</summary>
    public Channels Believing(DynamicalSystem? belief) =>
        belief is null ? this : this with { Setup = Setup with { System = belief }, IsBelief = true };

    public Channel Drive(Input input) => input.Kind == InputKind.InitialState
        ? new Channel(Kind.Drive, input.Name, input.Shape)
        : new Channel(Kind.Drive, input.Name, input.Shape, Grid.DriveStart, Grid.DriveSteps, Grid.HoldSteps);

    public Channel Value(Variable variable) => System.Controls.Any(control => control.Name == variable.Name)
        ? new Channel(Kind.Value, variable.Name, variable.Shape, 0, Grid.EndSteps, Grid.HoldSteps)
        : new Channel(Kind.Value, variable.Name, variable.Shape);

    public Channel Trace(string signal, Shape shape) => new(TraceKind, signal, shape, -Past, Past + Grid.EndSteps + 1);

    public Channel Trace(State state) => Trace(state.Name, state.Shape);

    public Channel Trace(Output output) => Trace(output.State ?? output.Name, output.Value.Shape);

    /// <summary>The loss's gradient for the samples of an output.</summary>
    public Channel SampleGradient(Output output) =>
        new(Kind.SampleGradient, output.Name, output.Value.Shape, Setup.FirstSample, Grid.ReadoutSteps);

    /// <summary>DFA's costate Bᵀe, from the start of the input if the run is under way by then.</summary>
    public Channel Feedback(State state) => Feedback(state.Name, state.Shape);

    public Channel Feedback(string signal, Shape shape)
    {
        var first = Math.Max(Setup.FirstStep, -Grid.InputSteps);
        return new Channel(Kind.Feedback, signal, shape, first, Grid.EndSteps + 1 - first);
    }

    /// <summary>What DFA takes for the gradient of an output's samples, where that output reads a control.</summary>
    public Channel Feedback(Output output) => SampleGradient(output).As(Kind.Feedback);

    /// <summary>
    /// A rest that can be set between runs. It starts as the state's own, and a system whose state has another, as a
    /// belief's may, has another channel.
    /// </summary>
    public static Channel RestValue(State state) =>
        new(Kind.Value, $"rest of {state.Name}", state.Shape) { Numbers = state.Rest };

    /// <summary>The row that an access reaches in a step, for a loop over that step's substeps.</summary>
    public Access FromSubsteps(Access access)
    {
        var (channel, k) = (access.Channel, Setup.Substeps);
        var held = channel with { First = channel.First * k, Steps = channel.Steps * k, Hold = channel.Hold * k };
        return new Access(held, access.Shift * k);
    }

    public Channel Noise(string name, Shape shape) =>
        new(NoiseKind, name, shape, Setup.FirstStep, Grid.EndSteps - Setup.FirstStep);

    public Node Read(Channel channel, int shift = 0, int rate = 1) =>
        Graph.Leaf(new Access(channel, shift, rate), channel.Shape);

    /// <summary>Fixed numbers: one constant if they are all the same.</summary>
    public Node Numbers(string name, Shape shape, IReadOnlyList<double> numbers) =>
        !shape.IsMatrix && numbers.All(number => number == numbers[0])
            ? Graph.Constant(numbers[0])
            : Read(new Channel(Kind.Constant, name, shape) { Numbers = numbers });

    public Node Rest(State state) =>
        Setup.RestMoves ? Read(RestValue(state)) : Numbers(state.Name, state.Shape, state.Rest);

    public Node Parameter(string name)
    {
        var parameter = System.Parameters.First(candidate => candidate.Name == name);
        return IsBelief && !parameter.Trained ? Fixed(parameter, parameter.Start) : Held(parameter);
    }

    /// <summary>An input as the device gets it.</summary>
    public Node Played(Input input, int shift = 0)
    {
        var control = System.Controls.FirstOrDefault(candidate => candidate.Name == input.Name);
        var bias = control is null ? Rest(System.StateNamed(input.Name))
            : Grid.IsConcurrent ? Held(control, shift)
            : Fixed(control, control.Idle);
        var target = control is null ? Scales.OfSignal(input.Name) : Scales.OfVariable(input.Name);
        return Actuator.Of(Setup, input).Deliver(Read(Drive(input), shift), Scales.OfInput(input), bias, target);
    }

    /// <summary>A control as the device gets it, in the phase (settling, input or run) that has this step.</summary>
    public Node Control(string name, int step)
    {
        var control = System.Controls.First(candidate => candidate.Name == name);
        var isDriven = step >= Grid.DriveStart && (step < 0 || Grid.IsConcurrent);
        return isDriven && System.Inputs.FirstOrDefault(port => port.Name == name) is { } input ? Played(input)
            : step >= 0 ? Held(control)
            : Fixed(control, control.Idle);
    }

    /// <summary>The time at this fraction of the step, or a map's step number.</summary>
    public Node Time(double fraction) => Grid.Step * (Graph.Leaf(new StepSymbol(), Shape.Scalar) + fraction);

    /// <summary>An output at the end of a step, from the traces of its states and the controls in that step.</summary>
    /// <param name="output">One of the system's.</param>
    /// <param name="step">Any step of the same phase.</param>
    public Node Sample(Output output, int step = 0) => Graph.Rewrite([output.Value], leaf => leaf.Symbol switch
    {
        StateSymbol state => Read(Trace(state.Name, leaf.Shape), 1),
        ControlSymbol control => Control(control.Name, step),
        ParameterSymbol parameter => Parameter(parameter.Name),
        TimeSymbol => Time(1),
        _ => null,
    })[0];

    private Node Held(Variable variable, int shift = 0) => Scales.Held(Read(Value(variable), shift));

    private Node Fixed(Variable variable, IReadOnlyList<double> values) => Numbers(
        variable.Name,
        variable.Shape,
        Scales.OfVariable(variable.Name) is var scale && scale == Scale.One
            ? values
            : [.. values.Select(scale.ToKernel)]);
}
