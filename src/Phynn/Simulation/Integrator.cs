using Phynn.Equations;

namespace Phynn.Simulation;

/// <summary>
/// The second-order step, as expressions: the constant linear part exactly, and the rest at the middle of the step.
/// The state there comes from a half step, which drops out if the rest reads only delayed states and controls.
/// </summary>
internal sealed class Integrator
{
    // The smallest normal float32. Couplings below it, as between the far ends of a chain, are left out.
    private const double Negligible = 1.2e-38;

    private readonly Stretch stretch;
    private readonly IReadOnlyList<State> states;
    private readonly Node[] now;
    private readonly LinearPart linear;

    private Integrator(Stretch stretch, IReadOnlyList<State> states, Node[] now)
    {
        this.stretch = stretch;
        this.states = states;
        this.now = now;
        linear = new LinearPart(states);
    }

    private double Step => stretch.Channels.Grid.Step;

    /// <summary>The stretch's moving states at the end of a step, given them at its start.</summary>
    public static Node[] Next(Stretch stretch, Func<State, Node> present, bool noisy)
    {
        var states = stretch.Moving;
        Node[] now = [.. states.Select(present)];
        return stretch.Channels.System.IsMap
            ? stretch.Bind([.. states.Select(state => state.Change)], ByName(states, now), noisy)
            : new Integrator(stretch, states, now).Integrate(noisy);
    }

    private static Func<string, Node> ByName(IReadOnlyList<State> states, Node[] values)
    {
        var named = states.Zip(values).ToDictionary(pair => pair.First.Name, pair => pair.Second);
        return name => named[name];
    }

    // (exp x − 1)/x
    private static double Phi(double x) => Math.Abs(x) < 1e-6 ? 1 + (x / 2) : (Math.Exp(x) - 1) / x;

    private static Node Weighted(double weight, Node value) =>
        Math.Abs(weight) < Negligible ? value.Graph.Zero : weight * value;

    private Node[] Integrate(bool noisy)
    {
        Node[] terms = [.. linear.Terms.SelectMany(equation => equation).Select(term => term.Term).Distinct()];
        var atStart = stretch.Bind(terms, ByName(states, now));

        // Noise takes its strength from the state at the start of the step, as Itô's integral does.
        var noise = stretch.Bind(terms, ByName(states, now), noisy)
            .Zip(atStart, (with, without) => with == without ? with.Graph.Zero : with - without);
        var noises = terms.Zip(noise).ToDictionary();

        var half = Propagator.Over(linear.Matrix, Step / 2);
        var middle = Advance(half, terms.Zip(atStart).ToDictionary(), noises);
        return Advance(half.Doubled(), terms.Zip(stretch.Bind(terms, ByName(states, middle))).ToDictionary(), noises);
    }

    private Node[] Advance(Propagator propagator, Dictionary<Node, Node> values, Dictionary<Node, Node> noises)
    {
        var next = new Node[states.Count];
        for (var i = 0; i < next.Length; i++)
        {
            var sum = stretch.Channels.Graph.Zero;
            for (var j = 0; j < next.Length; j++)
            {
                foreach (var (coefficient, term) in linear.Terms[j])
                {
                    var weight = propagator.Forcing[i, j] * coefficient;
                    sum = sum + Weighted(weight, values[term]) + Weighted(weight * NoiseGain(j), noises[term]);
                }
            }

            // The present states come last, and this one last of all: each step waits only for those operations.
            foreach (var j in Enumerable.Range(0, next.Length).OrderBy(j => j == i))
            {
                sum += Weighted(propagator.Change[i, j], now[j]);
            }

            next[i] = now[i] + sum;
        }

        return next;
    }

    // Noise that is held over a step would leave a relaxing state too little variance. This restores it exactly.
    private double NoiseGain(int state)
    {
        var decay = Math.Min(0, linear.Matrix[state, state] * Step);
        return Math.Sqrt(Phi(2 * decay)) / Phi(decay);
    }
}
