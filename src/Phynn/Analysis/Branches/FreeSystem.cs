using Phynn.Equations;
using Phynn.Numerics;
using Phynn.Simulation;
using Phynn.Simulation.Probing;

namespace Phynn.Analysis.Branches;

/// <summary>
/// A device at one value of a diagram, left to itself: with no noise, its controls steady, its first output alone, and
/// every quantity as kernels hold it. Its only controls carry an input that plays once, from t = 0.
/// </summary>
internal sealed class FreeSystem
{
    /// <summary>The control that is 1 while the input plays, and then 0.</summary>
    public const string Gate = "input plays";

    private const double Disturbance = 1e-3;

    private readonly Setup setup;
    private readonly Scales scales;
    private readonly Stimulation? input;

    /// <param name="setup">The device, resting at the values that its file gives.</param>
    /// <param name="scales">Those that all values of the diagram share.</param>
    /// <param name="input">What is played first, if anything.</param>
    public FreeSystem(Setup setup, Scales scales, Stimulation? input)
    {
        (this.setup, this.scales, this.input) = (setup, scales, input);
        var system = setup.System;
        var roots = system.Graph.Rewrite(
            [.. system.States.Select(state => state.Change), system.Outputs[0].Value], Steady);
        var folded = scales.Fold(
            system with
            {
                States = [.. system.States.Zip(roots, (state, change) => state with { Change = change })],
                Outputs = [system.Outputs[0] with { Value = roots[^1] }],
            },
            setup.Grid);

        var driven = system.Inputs.Where(port => port.Kind == InputKind.Control && input is not null);
        var delayed = folded.Delayed.Select(past => past.Name).ToHashSet();
        System = folded with
        {
            States = [.. folded.States.Zip(system.States, (held, own) => held with { Rest = Start(own, 0) })],
            Parameters = [.. system.Variables.Where(variable => !variable.Shape.IsScalar).Select(Held)],
            Controls = [Idle(Gate, Shape.Scalar), .. driven.Select(port => Idle(DriveOf(port), port.Shape))],

            // Each lane has a start of its own, so every state takes that as an input.
            Inputs = [.. folded.States.Select(state => new Input(
                state.Name, delayed.Contains(state.Name) ? InputKind.History : InputKind.InitialState, state.Shape))],
        };
    }

    public DynamicalSystem System { get; }

    /// <summary>The grid of its experiment.</summary>
    public TimeGrid Grid => setup.Grid;

    public double LongestDelay => System.Delayed.Select(past => past.Delay).DefaultIfEmpty().Max();

    /// <summary>The control that holds the drive of an input, in units of its scale.</summary>
    public static string DriveOf(Input input) => $"drive of {input.Name}";

    /// <summary>A state at a time up to zero: the file's value or the input, and a little off that.</summary>
    public double[] Start(string state, double time) => Start(setup.System.StateNamed(state), time);

    private static Variable Idle(string name, Shape shape) => new(name, shape, new double[shape.Size], Trained: false);

    private double[] Start(State state, double time)
    {
        var (scale, random) = (scales.OfState(state), RandomStream.For(0, $"disturbance of {state.Name}"));
        var drive = input?.At(state.Name, time);
        return [.. state.Rest.Select((rest, i) =>
        {
            var value = drive is null ? rest : drive[i] + (setup.OperatingPoint ? rest : 0);

            // Towards zero, or else up from it, so that a share or a density stays within its range.
            var room = value == 0 ? scale.Size : -Math.Sign(value) * Math.Min(Math.Abs(value), scale.Size);
            return scale.ToKernel(value + (Disturbance * room * (1 + random.Uniform(i)) / 2));
        })];
    }

    private Variable Held(Variable array) => new(
        array.Name,
        array.Shape,
        array.Shape.IsMatrix ? array.Start : [.. array.Start.Select(scales.OfVariable(array.Name).ToKernel)],
        Trained: false);

    private Node? Steady(Node leaf)
    {
        var (system, graph) = (setup.System, leaf.Graph);
        if (leaf.Symbol is not (ControlSymbol or ParameterSymbol))
        {
            return leaf.Symbol is NoiseSymbol ? graph.Zero : null;
        }

        var variable = system.Variables.First(candidate => candidate.Name == leaf.Symbol.Name);
        var value = variable.Shape.IsScalar
            ? graph.Constant(variable.Start[0])
            : graph.Leaf(new ParameterSymbol(variable.Name), variable.Shape);
        if (input is null || system.Inputs.FirstOrDefault(port => port.Name == variable.Name) is not { } port)
        {
            return value;
        }

        var played = scales.OfInput(port) * graph.Leaf(new ControlSymbol(DriveOf(port)), port.Shape);
        played = setup.AddsInput ? value + played : played;
        played = double.IsFinite(variable.Max) ? graph.Constant(variable.Max).Apply(Op.Min, played) : played;
        played = double.IsFinite(variable.Min) ? graph.Constant(variable.Min).Apply(Op.Max, played) : played;
        return value + (graph.Leaf(new ControlSymbol(Gate), Shape.Scalar) * (played - value));
    }
}
