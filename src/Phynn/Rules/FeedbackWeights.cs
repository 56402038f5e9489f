using Phynn.Equations;
using Phynn.Simulation;
using Phynn.Simulation.Probing;

namespace Phynn.Rules;

/// <summary>
/// How strongly each state and output gets DFA's feedback. The paths that a control takes are added up, so without this
/// the units of the states would decide which of them count.
/// </summary>
internal static class FeedbackWeights
{
    // An output that reads the control answers to it for certain, and a state only on average.
    private const double Direct = 10;

    /// <param name="setup">The device's.</param>
    /// <param name="name">A state or an output.</param>
    public static float Of(Setup setup, string name)
    {
        var system = setup.System;
        var state = system.States.FirstOrDefault(candidate => candidate.Name == name);
        var output = system.Outputs.FirstOrDefault(candidate => candidate.Name == name);
        if (state is not null && !Influential(system).Contains(name))
        {
            return 0;
        }

        // A state that only the belief has cannot be measured.
        if (state is null && output is null)
        {
            return 1;
        }

        var probes = setup.Probes ?? new Probes(setup);
        var outcome = probes.StrongResponse;
        var spread = outcome.Signals.First(course => course.Name == name).Spread(outcome.FiniteRows);
        var size = (state is null ? setup.Scales.OfOutput(output!) : setup.Scales.OfState(state)).Size;
        return (float)((state is null ? Direct : 1) * (spread > 1e-6 * size ? size / spread : 1));
    }

    // The states from which the equations lead to an output.
    private static HashSet<string> Influential(DynamicalSystem system)
    {
        var found = new HashSet<string>();
        var open = new Stack<Node>(system.Outputs.Select(output => output.Value));
        while (open.TryPop(out var expression))
        {
            foreach (var read in Node.InOrder([expression]).Select(node => node.Symbol).OfType<StateSymbol>())
            {
                if (found.Add(read.Name))
                {
                    open.Push(system.StateNamed(read.Name).Change);
                }
            }
        }

        return found;
    }
}
