using Phynn.Equations;
using Phynn.Kernels;

namespace Phynn.Simulation;

/// <summary>
/// The channels of a setup. Row k of a trace is the instant t = k·dt, and of a waveform the step after it.
/// </summary>
/// <param name="Setup">The system on its grid.</param>
/// <param name="Past">How many rows of a trace lie before t = 0. Setups that share traces must agree on it.</param>
internal sealed record Channels(Setup Setup, int Past)
{
    public DynamicalSystem System => Setup.System;

    public TimeGrid Grid => Setup.Grid;

    public Graph Graph => System.Graph;

    public Kind TraceKind { get; init; } = Kind.Trace;

    public Kind NoiseKind { get; init; } = Kind.Noise;

    /// <summary>
    /// Whether this is a learner's model, whose fixed parameters are its own rather than the device's.
    /// </summary>
    public bool IsBelief { get; init; }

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

    public Channel Drive(Input input) => input.Kind == InputKind.InitialState
        ? new Channel(Kind.Drive, input.Name, input.Shape)
        : new Channel(Kind.Drive, input.Name, input.Shape, -Grid.InputSteps, Grid.InputSteps, Grid.HoldSteps);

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
    public Channel Feedback(State state)
    {
        var first = Math.Max(Setup.FirstStep, -Grid.InputSteps);
        return new Channel(Kind.Feedback, state.Name, state.Shape, first, Grid.EndSteps + 1 - first);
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

    public Node Rest(State state) => Numbers(state.Name, state.Shape, state.Rest);

    public Node Parameter(string name)
    {
        var parameter = System.Parameters.First(candidate => candidate.Name == name);
        return IsBelief && !parameter.Trained ? Numbers(name, parameter.Shape, parameter.Start) : Read(Value(parameter));
    }

    /// <summary>m(t)·x as the actuator delivers it.</summary>
    public Node Clipped(Input input, int shift = 0)
    {
        var (low, high) = Setup.LimitsOf(input);
        var drive = Read(Drive(input), shift);
        drive = double.IsFinite(high) ? Graph.Constant(high).Apply(Op.Min, drive) : drive;
        return double.IsFinite(low) ? Graph.Constant(low).Apply(Op.Max, drive) : drive;
    }

    /// <summary>The time at this fraction of the step, or a map's step number.</summary>
    public Node Time(double fraction) => Grid.Step * (Graph.Leaf(new StepSymbol(), Shape.Scalar) + fraction);

    /// <summary>An output at the end of the step, from the traces of its states.</summary>
    public Node Sample(Output output) => Graph.Rewrite([output.Value], leaf => leaf.Symbol switch
    {
        StateSymbol state => Read(Trace(state.Name, leaf.Shape), 1),
        ParameterSymbol parameter => Parameter(parameter.Name),
        TimeSymbol => Time(1),
        _ => null,
    })[0];
}
