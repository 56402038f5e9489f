namespace Phynn.Equations;

/// <summary>Reads the time in r(t − τ), and moves expressions into the past.</summary>
internal sealed class Delays(SystemOutline outline, Algebra algebra, Node clock)
{
    /// <summary>The expression as it was so long ago.</summary>
    public Node Past(Node present, double delay, Spot spot) =>
        algebra.Rewrite(present, spot, node => Earlier(node, delay, spot));

    /// <summary>The delay in r(t − delay).</summary>
    public double Read(CallSyntax call, Term argument, Spot spot)
    {
        var time = algebra.Fold(argument.Node, spot);
        var nodes = Node.InOrder([time]);
        if (!nodes.Contains(clock) || argument.IsComplex)
        {
            throw NotATime(call, spot);
        }

        if (nodes.Find(node => node.Op == Op.Leaf && node != clock) is { Symbol: { } symbol })
        {
            var cause = symbol switch
            {
                StateSymbol => $"depends on the state '{symbol.Name}'. Use a constant delay. "
                    + "If it varies little, weigh two fixed delays by the state.",
                ParameterSymbol when outline.Parts[symbol.Name].Trained =>
                    $"depends on the trained parameter '{symbol.Name}', and a delay cannot be trained. "
                    + "Fix it, and compare values with a sweep.",
                ParameterSymbol => $"depends on the array '{symbol.Name}'. Use one delay for all elements.",
                _ => $"depends on '{symbol.Name}', which varies in time. Use a constant delay.",
            };
            throw spot.Error($"the delay of '{call.Name}' {cause}");
        }

        var delay = -algebra.Rewrite(time, spot, node => node == clock ? algebra.Graph.Zero : null).Value;
        if (!double.IsFinite(delay))
        {
            algebra.CheckConstants();
        }

        if (!nodes.TrueForAll(IsLinear) || !new Derivatives([new Seed(time, algebra.Graph.One, 1)])[clock].Is(1))
        {
            throw spot.Error(
                $"the delay of '{call.Name}' varies in time. Write {Example(call.Name)} with a constant delay.");
        }

        if (delay < 0)
        {
            throw spot.Error(
                $"the delay of '{call.Name}' is negative ({Units.Format(delay)}), which reads the future. "
                + $"Write {Example(call.Name)} with a delay of zero or more.");
        }

        return !outline.IsMap ? delay + 0.0
            : Math.Abs(delay - Math.Round(delay)) < 1e-9 ? Math.Round(delay) + 0.0
            : throw spot.Error(
                $"the delay of '{call.Name}' is {Units.Format(delay)} steps. In a map, give a whole number.");
    }

    public InputException NotATime(CallSyntax call, Spot spot) => spot.Error(
        $"the brackets after '{call.Name}' must hold a time, as in {Example(call.Name)}. " + (call.Square
            ? "Arrays are used whole; to pick elements, multiply by a matrix."
            : $"For a product, write {call.Name}*(...)."));

    private static bool IsLinear(Node node) =>
        node.Op is Op.Constant or Op.Leaf or Op.Add or Op.Subtract or Op.Negate
        || (node.Op == Op.Multiply && node[0].IsConstant);

    private Node? Earlier(Node node, double delay, Spot spot) => node.Symbol switch
    {
        StateSymbol state => algebra.Graph.Leaf(state with { Delay = state.Delay + delay }, node.Shape),
        TimeSymbol => clock - delay,
        ControlSymbol or NoiseSymbol or UnshapedNoise => throw spot.Error(
            $"'{node.Symbol.Name}' cannot be delayed, as only states have a past. "
            + "Let it drive a state, and delay that."),
        RateSymbol rate => throw spot.Error(
            $"the derivative {Term.WholeName(rate.Name)} cannot be delayed, as only states have a past. "
            + $"Follow it with a fast state, eps*v' = {Term.WholeName(rate.Name)} - v, and delay v."),
        _ => null,
    };

    private string Example(string name) => outline.IsMap ? $"{name}[n - delay]" : $"{name}(t - delay)";
}
