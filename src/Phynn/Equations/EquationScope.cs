namespace Phynn.Equations;

/// <summary>
/// Binds a system's definitions and equations, given its states' shapes. Every parameter stays a symbol.
/// </summary>
internal sealed class EquationScope : Scope
{
    private readonly SystemOutline outline;
    private readonly Dictionary<string, Term> terms = [];
    private readonly Node clock;

    public EquationScope(SystemOutline outline, IReadOnlyDictionary<string, Shape> stateShapes)
        : base(new Algebra(outline.Variables))
    {
        this.outline = outline;
        var graph = Algebra.Graph;
        clock = graph.Leaf(new TimeSymbol(), Shape.Scalar);
        terms[outline.Clock] = Term.Of(clock, Dimension.Of(outline.IsMap ? 0 : 1));
        foreach (var (name, shape) in stateShapes)
        {
            var dimension = DimensionOf(outline.States.GetValueOrDefault(name));
            terms[name] = Term.Of(graph.Leaf(new StateSymbol(name), shape), dimension);
        }

        foreach (var (name, variable) in outline.Variables)
        {
            Symbol symbol = variable.Role == Role.Control ? new ControlSymbol(name) : new ParameterSymbol(name);
            terms[name] = Term.Of(graph.Leaf(symbol, variable.Shape ?? Shape.Scalar), DimensionOf(variable));
        }

        foreach (var definition in outline.Definitions)
        {
            terms[definition.Name] = Bind(definition.Right);
        }
    }

    protected override IEnumerable<string> Names => terms.Keys.Where(name => name != outline.Clock);

    public Term this[string name] => terms[name];

    public override bool Knows(string name) => terms.ContainsKey(name) || SystemOutline.IsNoise(name);

    /// <summary>The right side of a state's equation, with the dimension that the left side asks for.</summary>
    public Term BindEquation(Statement equation)
    {
        var change = Bind(equation.Right);
        var state = Lookup(equation.Name, equation.Spot);
        Algebra.Dimensions.Require(
            change.Dimension,
            state.Dimension.Plus(Dimension.Of(outline.IsMap ? 0 : -1)),
            equation.Spot,
            (right, left) => $"the right side of {outline.LeftSide(equation.Name)} must be "
                + (Math.Abs(right - left - 1) < Dimension.Tolerance ? "divided by a time"
                    : $"multiplied by something that is {Units.Describe(left - right)}")
                + $" to agree with the left.{Algebra.ValuesIn(change.Node)} {Algebra.UnitRemedy}");
        return change.Shape.IsMatrix
            ? throw equation.Spot.Error(
                $"the right side is {change.Shape}, which a state cannot be. Apply it to an array, as in W @ r.")
            : change;
    }

    protected override string UnknownRemedy(string name) => name is "t" or "n" && outline.IsMap
        ? "A map counts its steps by n."
        : $"Declare it under [parameters] or [controls], or give it an equation: {outline.LeftSide(name)} = ...";

    protected override Term Lookup(string name, Spot spot)
    {
        if (SystemOutline.IsNoise(name))
        {
            // White noise has the unit 1/√s. A map's noise is an ordinary random number, which any function may take.
            var noise = Algebra.Noise(name.Replace("ξ", "xi", StringComparison.Ordinal));
            return new Term(noise, Shape.Scalar, Dimension.Of(outline.IsMap ? 0 : -0.5)) { Noisy = !outline.IsMap };
        }

        var declared = outline.Variables.GetValueOrDefault(name) ?? outline.States.GetValueOrDefault(name);
        Algebra.Dimensions.HasUnits |= declared?.HasUnits == true;
        return declared is { Role: Role.Parameter, Trained: false, Follows: { } trained }
            ? throw spot.Error(
                $"'{name}' is computed from the trained parameter '{trained}', and would not follow it. "
                + $"Define it among the equations instead: {name} = ...")
            : terms[name];
    }

    protected override Term? Sample(CallSyntax call, SourceText source)
    {
        var spot = new Spot(source, call.Offset);
        if (!Knows(call.Name) || call.Name == outline.Clock
            || outline.Variables.GetValueOrDefault(call.Name)?.Role == Role.Parameter)
        {
            return null;
        }

        var isTimed = call.Arguments is [var only] && only.Names().Contains(outline.Clock);
        if (!isTimed && Functions.Names.Contains(call.Name))
        {
            return null;
        }

        if (call.Arguments.Count > 1)
        {
            throw NotATime(call, spot);
        }

        var signal = Lookup(call.Name, spot);
        var delay = Delay(call, Bind(call.Arguments[0], source), spot);
        if (delay == 0)
        {
            return signal;
        }

        var past = Algebra.Rewrite(signal.Node, spot, node => node.Symbol switch
        {
            StateSymbol state => Algebra.Graph.Leaf(state with { Delay = state.Delay + delay }, node.Shape),
            TimeSymbol => clock - delay,
            ControlSymbol or NoiseSymbol or UnshapedNoise => throw spot.Error(
                $"'{node.Symbol.Name}' cannot be delayed, as only states have a past. "
                + "Let it drive a state, and delay that."),
            _ => null,
        });
        return signal.Shape.IsMatrix
            ? throw spot.Error("a matrix cannot be delayed. Delay the array that it multiplies.")
            : signal with { Node = past };
    }

    private static Dimension DimensionOf(Declared? declared) =>
        declared?.TimeDimension is { } known ? Dimension.Of(known) : Dimension.Free();

    private static bool IsLinear(Node node) =>
        node.Op is Op.Constant or Op.Leaf or Op.Add or Op.Subtract or Op.Negate
        || (node.Op == Op.Multiply && node[0].IsConstant);

    // The delay in r(t − delay).
    private double Delay(CallSyntax call, Term argument, Spot spot)
    {
        var time = Algebra.Fold(argument.Node, spot);
        var nodes = Node.InOrder([time]);
        if (!nodes.Contains(clock))
        {
            throw NotATime(call, spot);
        }

        if (nodes.Find(node => node.Op == Op.Leaf && node != clock) is { Symbol: { } symbol })
        {
            var cause = symbol switch
            {
                StateSymbol => $"depends on the state '{symbol.Name}'. Use a constant delay.",
                ParameterSymbol when outline.Variables[symbol.Name].Trained =>
                    $"depends on the trained parameter '{symbol.Name}', and a delay cannot be trained. "
                    + "Fix it, and compare values with a sweep.",
                ParameterSymbol => $"depends on the array '{symbol.Name}'. Use one delay for all elements.",
                _ => $"depends on '{symbol.Name}', which varies in time. Use a constant delay.",
            };
            throw spot.Error($"the delay of '{call.Name}' {cause}");
        }

        var delay = -Algebra.Rewrite(time, spot, node => node == clock ? Algebra.Graph.Zero : null).Value;
        if (!double.IsFinite(delay))
        {
            Algebra.CheckConstants();
        }

        if (!nodes.TrueForAll(IsLinear) || !new Derivatives([new Seed(time, Algebra.Graph.One, 1)])[clock].Is(1))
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

    private string Example(string name) => outline.IsMap ? $"{name}[n - delay]" : $"{name}(t - delay)";

    private InputException NotATime(CallSyntax call, Spot spot) => spot.Error(
        $"the brackets after '{call.Name}' must hold a time, as in {Example(call.Name)}. " + (call.Square
            ? "Arrays are used whole; to pick elements, multiply by a matrix."
            : $"For a product, write {call.Name}*(...)."));
}
