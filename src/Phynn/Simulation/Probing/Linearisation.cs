using Phynn.Equations;
using Phynn.Kernels;

namespace Phynn.Simulation.Probing;

/// <summary>
/// The rates of change F of an idle system whose past equals its present, and their exact Jacobian. A point lists the
/// elements of all states. For a map, F is the next value less the present one.
/// </summary>
internal sealed class Linearisation
{
    private readonly Interpreter interpreter = new();
    private readonly IReadOnlyList<State> states;
    private readonly Loop rates;
    private readonly Loop row;

    public Linearisation(DynamicalSystem system)
    {
        var graph = system.Graph;
        states = system.States;

        Node Read(string what, State state) => graph.Leaf(new Access(Own(what, state)), state.Shape);
        Node Given(Variable variable, IReadOnlyList<double> values) => graph.Leaf(
            new Access(new Channel(Kind.Constant, variable.Name, variable.Shape) { Numbers = values }), variable.Shape);

        var changes = graph.Rewrite([.. states.Select(state => state.Change)], leaf => leaf.Symbol switch
        {
            StateSymbol state => Read("value", system.StateNamed(state.Name)),
            ControlSymbol or ParameterSymbol when system.Variables.First(v => v.Name == leaf.Symbol.Name) is var given =>
                Given(given, leaf.Symbol is ControlSymbol ? given.Idle : given.Start),
            NoiseSymbol or TimeSymbol => graph.Zero,
            _ => null,
        });
        List<Seed> seeds = [.. states.Zip(changes, (state, change) =>
            new Seed(system.IsMap ? change - Read("value", state) : change, Read("weight", state), state.Shape.Size))];
        var slopes = new Derivatives(seeds);
        rates = Loop.Once(0, states.Zip(seeds, (state, seed) => new Store(new Access(Own("result", state)), seed.Value)));
        row = Loop.Once(0, states.Select(state => new Store(new Access(Own("result", state)), slopes[Read("value", state)])));
    }

    public double[] Rates(double[] point)
    {
        Write("value", point);
        return Run(rates);
    }

    /// <summary>Row by row, with element i in units of sizes[i].</summary>
    public double[] Jacobian(double[] point, double[] sizes)
    {
        var n = point.Length;
        var (matrix, weights) = (new double[n * n], new double[n]);
        Write("value", point);
        for (var i = 0; i < n; i++)
        {
            weights[i] = 1;
            Write("weight", weights);
            weights[i] = 0;
            var slopes = Run(row);
            for (var j = 0; j < n; j++)
            {
                matrix[(i * n) + j] = slopes[j] * sizes[j] / sizes[i];
            }
        }

        return matrix;
    }

    private static Channel Own(string what, State state) => new(Kind.Scratch, $"{what} of {state.Name}", state.Shape);

    private void Write(string what, ReadOnlySpan<double> values)
    {
        foreach (var state in states)
        {
            values[..state.Shape.Size].CopyTo(interpreter[Own(what, state)]);
            values = values[state.Shape.Size..];
        }
    }

    private double[] Run(Loop loop)
    {
        interpreter.Run(loop, 0, 1);
        return [.. states.SelectMany(state => interpreter[Own("result", state)])];
    }
}
