using Phynn.Equations;

namespace Phynn.Rules;

/// <summary>The slopes ∂y/∂r of outputs that bend a state, as |E|² and sin θ do, and so differ by example.</summary>
internal static class OutputSlopes
{
    /// <summary>Σ weight(y)·∂y/∂r over the outputs, or null if that does not depend on any state.</summary>
    public static Node? Of(DynamicalSystem system, State state, Func<Output, Node> weight)
    {
        var read = Node.InOrder(system.Outputs.Select(output => output.Value))
            .Find(node => node.Symbol is StateSymbol symbol && symbol.Name == state.Name);
        if (read is null)
        {
            return null;
        }

        var seeds = system.Outputs.Select(output => new Seed(output.Value, weight(output), output.Value.Shape.Size));
        var slope = new Derivatives([.. seeds])[read];
        return slope.Contains(symbol => symbol is StateSymbol) ? slope : null;
    }

    /// <summary>Whether they bend a state in whose equation the input enters.</summary>
    public static bool BendADrivenState(DynamicalSystem system) => system.States.Any(state =>
        state.Change.Contains(system.IsEntry) && Of(system, state, _ => system.Graph.One) is not null);
}
