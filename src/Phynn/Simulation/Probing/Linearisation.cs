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

    /// <param name="system">With its parameters at their starting values.</param>
    /// <param name="withPast">If false, delayed states stay at the system's rest, and so have no slopes.</param>
    public Linearisation(DynamicalSystem system, bool withPast = true)
    {
        var graph = system.Graph;
        states = system.States;

        Node Read(string what, State state) => graph.Leaf(new Access(Own(what, state)), state.Shape);
        Node Given(Node leaf, IReadOnlyList<double> values) => graph.Leaf(
            new Access(new Channel(Kind.Constant, leaf.Symbol!.Name, leaf.Shape) { Numbers = values }), leaf.Shape);

        var changes = graph.Rewrite([.. states.Select(state => state.Change)], leaf => leaf.Symbol switch
        {
            StateSymbol { Delay: > 0 } past when !withPast => Given(leaf, system.StateNamed(past.Name).Rest),
            StateSymbol state => Read("value", system.StateNamed(state.Name)),
            ControlSymbol read => Given(leaf, system.Controls.First(control => control.Name == read.Name).Idle),
            ParameterSymbol read => Given(leaf, system.Parameters.First(given => given.Name == read.Name).Start),
            NoiseSymbol or TimeSymbol => graph.Zero,
            _ => null,
        });
        List<Seed> seeds = [.. states.Zip(changes, (state, change) =>
            new Seed(system.IsMap ? change - Read("value", state) : change, Read("weight", state), state.Shape.Size))];
        var slopes = new Derivatives(seeds);
        rates =
            Loop.Once(0, states.Zip(seeds, (state, seed) => new Store(new Access(Own("result", state)), seed.Value)));
        row = Loop.Once(
            0, states.Select(state => new Store(new Access(Own("result", state)), slopes[Read("value", state)])));
    }

    public double[] Rates(double[] point)
    {
        Write("value", point);
        return Run(rates);
    }

    /// <summary>The slopes of one element's rate.</summary>
    public double[] Row(double[] point, int element)
    {
        var weights = new double[point.Length];
        weights[element] = 1;
        Write("value", point);
        Write("weight", weights);
        return Run(row);
    }

    /// <summary>Row by row, with element i in units of sizes[i].</summary>
    public double[] Jacobian(double[] point, double[] sizes)
    {
        var n = point.Length;
        var matrix = new double[n * n];
        for (var i = 0; i < n; i++)
        {
            var slopes = Row(point, i);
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
