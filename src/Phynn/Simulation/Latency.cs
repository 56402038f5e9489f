using Phynn.Equations;

namespace Phynn.Simulation;

/// <summary>How long the delays in a system's equations hold an input back from its outputs.</summary>
internal static class Latency
{
    /// <summary>The sum of the delays on the shortest way to the last output that is reached.</summary>
    public static double Of(DynamicalSystem system)
    {
        var arrivals = system.Inputs.ToDictionary(input => input.Name, _ => 0.0);
        double Arrival(Node value) => Node.InOrder([value]).Min(node => node.Symbol switch
        {
            StateSymbol state when arrivals.TryGetValue(state.Name, out var time) => time + state.Delay,
            ControlSymbol control when arrivals.ContainsKey(control.Name) => 0,
            _ => double.PositiveInfinity,
        });

        for (var changed = true; changed;)
        {
            changed = false;
            foreach (var state in system.States)
            {
                if (Arrival(state.Change) is var time
                    && time < arrivals.GetValueOrDefault(state.Name, double.PositiveInfinity))
                {
                    (arrivals[state.Name], changed) = (time, true);
                }
            }
        }

        return system.Outputs.Select(output => Arrival(output.Value)).Where(double.IsFinite).DefaultIfEmpty().Max();
    }
}
