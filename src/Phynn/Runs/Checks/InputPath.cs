using Phynn.Equations;

namespace Phynn.Runs.Checks;

/// <summary>Whether the equations lead from an input to an output at all, whatever training does.</summary>
internal static class InputPath
{
    /// <exception cref="InputException">They do not.</exception>
    public static void Require(Experiment experiment)
    {
        if (Fault(experiment.Setup.System) is { } fault)
        {
            throw Refusal(experiment, fault);
        }
    }

    public static InputException Refusal(Experiment experiment, string fault) =>
        Spot.Error(experiment.Settings.PlaceOf("system.output"), fault);

    /// <summary>Null if there is a path. A term with a fixed factor of zero has already left the graph.</summary>
    public static string? Fault(DynamicalSystem system)
    {
        var inputs = system.Inputs.Select(input => input.Name).ToList();
        var reached = inputs.ToList();
        bool IsReached(Node value) =>
            value.Contains(symbol => symbol is StateSymbol or ControlSymbol && reached.Contains(symbol.Name));

        while (!system.Outputs.Any(output => IsReached(output.Value)))
        {
            var next = system.States.Where(state => !reached.Contains(state.Name) && IsReached(state.Change)).ToList();
            if (next.Count == 0)
            {
                var others = reached.Count > inputs.Count
                    ? $"only {Quoted.List(reached[inputs.Count..])}"
                    : "no other state";
                var outputs = Quoted.List(system.Outputs.Select(output => output.Name));
                return $"the output does not depend on the input, so nothing can be learned: {Quoted.List(inputs)} "
                    + $"reaches {others}, and the output is {outputs}. "
                    + "Check system.input and system.output, and look for a missing term or a factor of zero.";
            }

            reached.AddRange(next.Select(state => state.Name));
        }

        return null;
    }
}
