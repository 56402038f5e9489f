namespace Phynn.Equations;

/// <summary>The hidden state of integral(f), which is named so.</summary>
internal sealed record Integral(string Name, Term Value, Term Integrand, Spot Spot)
{
    public static bool IsNamed(string state) => state.StartsWith("integral(", StringComparison.Ordinal);
}

/// <summary>
/// Binds a system's definitions and equations, given its states' forms. Every parameter stays a symbol.
/// </summary>
internal sealed class EquationScope : Scope
{
    private readonly SystemOutline outline;
    private readonly Dictionary<string, Term> terms = [];
    private readonly OrderedDictionary<string, Integral> integrals = [];
    private readonly Node clock;

    public EquationScope(SystemOutline outline, IEnumerable<StateForm> states)
        : base(new Algebra(outline.Parts))
    {
        this.outline = outline;
        Rates = new RateSolver(Algebra);
        var graph = Algebra.Graph;
        terms[outline.Clock] = Term.Of(graph, new TimeSymbol(), Shape.Scalar, Step);
        clock = terms[outline.Clock].Node;
        foreach (var state in states)
        {
            AddState(state);
        }

        foreach (var (name, variable) in outline.Variables)
        {
            Symbol symbol = variable.Role == Role.Control ? new ControlSymbol(name) : new ParameterSymbol(name);
            var shape = variable.Shape ?? Shape.Scalar;
            terms[name] = Term.Of(graph, symbol, shape, variable.NewDimension(), variable.IsComplex);
        }

        foreach (var definition in outline.Definitions)
        {
            terms[definition.Name] = Bind(definition.Right);
        }
    }

    public RateSolver Rates { get; }

    public IEnumerable<Integral> Integrals => integrals.Values;

    protected override IEnumerable<string> Names =>
        terms.Keys.Where(name => name != outline.Clock && !name.EndsWith('\''));

    // The dimension of t, or of a map's n.
    private Dimension Step => outline.IsMap ? Dimension.None : Dimension.Clock;

    public Term this[string name] => terms[name];

    public override bool Knows(string name) => terms.ContainsKey(name) || SystemOutline.IsNoise(name);

    public bool HasState(string name) => integrals.ContainsKey(name)
        || (terms.GetValueOrDefault(name)?.Node.Symbol is StateSymbol state && Term.WholeName(state.Name) == name);

    /// <summary>The left and the right side of a state's equation, which must have one dimension.</summary>
    public Term[] BindEquation(Statement equation)
    {
        var state = Lookup(equation.Name, equation.Spot);
        var (left, right) = (outline.IsMap ? state : Bind(equation.Left), Bind(equation.Right));
        Algebra.Dimensions.Require(
            right.Dimension,
            left.Dimension,
            equation.Spot,
            (found, wanted) => $"the right side of {outline.LeftSide(equation.Name)} must be "
                + (found.Matches(wanted.Plus(Powers.Time)) ? "divided by a time"
                    : $"multiplied by something that is {Units.Describe(wanted.Plus(found, -1))}")
                + $" to agree with the left: it is {Units.Describe(found)}, and the left is {Units.Describe(wanted)}."
                + $"{Algebra.ValuesIn(left.Node, right.Node)} {Algebra.UnitRemedy}");
        return left.Shape.IsMatrix || right.Shape.IsMatrix
            ? throw equation.Spot.Error(
                $"the {(left.Shape.IsMatrix ? $"left side is {left.Shape}" : $"right side is {right.Shape}")}, "
                + "which a state cannot be. Apply it to an array, as in W @ r.")
            : [left, right];
    }

    protected override string UnknownRemedy(string name) => (name, name.TrimEnd('\'')) switch
    {
        ("t" or "n", _) when outline.IsMap => "A map counts its steps by n.",
        ([.., not '\''], _) =>
            $"Declare it under [parameters] or [controls], or give it an equation: {outline.LeftSide(name)} = ...",
        _ when outline.IsMap => "A map has no derivatives. Write a difference, such as r[n] - r[n - 1].",
        (_, var state) when outline.Equations.Find(equation => equation.Name == state) is { } equation =>
            $"The equation of '{state}' gives only {equation.Highest}. Differentiate that by hand.",
        (_, var other) when outline.Variables.ContainsKey(other) =>
            $"Only states have derivatives. Let '{other}' drive a fast state, and take the derivative of that.",
        (_, var other) when outline.Declares(other) =>
            $"Only states have derivatives, and '{other}' is a definition. Write its derivative out by the chain rule.",
        (_, var other) => $"'{other}' needs an equation of its own: there must be as many as there are states.",
    };

    // "2V" and "-2 N" are products that lack their '*', unless the file is in SI units and there is a space.
    protected override bool TakesAsUnit(string name, Spot spot) => !outline.Declares(name) || UnitNames.IsTiming(name)
        || (outline.HasOtherUnits && Letters.At(spot.Source.Text, spot.Offset - 1) is ' ' or '/');

    protected override bool DividesBy(string unit, double number) => false;

    protected override Term Integrate(Term integrand, Spot spot)
    {
        if (outline.IsMap || integrand.Shape.IsMatrix)
        {
            throw spot.Error(outline.IsMap
                ? "a map has no integrals. Sum in a state of its own: s[n+1] = s + f."
                : "a matrix cannot be integrated. Apply it to an array first.");
        }

        // Named by its text, so that a belief's integral is the device's. A comma would split a column's heading.
        var text = spot.Source.Text;
        var typed = text[spot.Offset..Letters.EndOfBrackets(text, text.IndexOf('(', spot.Offset))];
        var name = string.Concat(typed[typed.IndexOf('(')..].Where(letter => !char.IsWhiteSpace(letter)));
        name = $"integral{name.Replace(',', ';')}";
        var dimension = integrand.Dimension.Plus(Step);
        var value = Term.Of(Algebra.Graph, new StateSymbol(name), integrand.Shape, dimension, integrand.IsComplex);
        integrals.TryAdd(name, new Integral(name, value, integrand, spot));
        return value;
    }

    protected override Term Lookup(string name, Spot spot)
    {
        if (SystemOutline.IsNoise(name))
        {
            // White noise has the unit 1/√s. A map's noise is an ordinary random number, which any function may take.
            var noise = Algebra.Noise(name.Replace("ξ", "xi", StringComparison.Ordinal));
            return new Term(noise, Shape.Scalar, Dimension.None.Plus(Step, -0.5)) { Noisy = !outline.IsMap };
        }

        var declared = outline.Variables.GetValueOrDefault(name) ?? outline.States.GetValueOrDefault(name);
        Algebra.Dimensions.Met |= declared?.Met ?? UnitKinds.None;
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
        if (!isTimed && Functions.Find(call.Name) is not null)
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

        Node? Past(Node node) => node.Symbol switch
        {
            StateSymbol state => Algebra.Graph.Leaf(state with { Delay = state.Delay + delay }, node.Shape),
            TimeSymbol => clock - delay,
            ControlSymbol or NoiseSymbol or UnshapedNoise => throw spot.Error(
                $"'{node.Symbol.Name}' cannot be delayed, as only states have a past. "
                + "Let it drive a state, and delay that."),
            RateSymbol rate => throw spot.Error(
                $"the derivative {Term.WholeName(rate.Name)} cannot be delayed, as only states have a past. "
                + "Name the right side of its equation, and delay that definition."),
            _ => null,
        };
        return signal.Shape.IsMatrix
            ? throw spot.Error("a matrix cannot be delayed. Delay the array that it multiplies.")
            : signal.Map(part => part with { Node = Algebra.Rewrite(part.Node, spot, Past) });
    }

    private static bool IsLinear(Node node) =>
        node.Op is Op.Constant or Op.Leaf or Op.Add or Op.Subtract or Op.Negate
        || (node.Op == Op.Multiply && node[0].IsConstant);

    // The state and its derivatives, of which the highest is no state but what its equation is solved for.
    private void AddState(StateForm state)
    {
        var dimension = outline.States.GetValueOrDefault(state.Name)?.NewDimension() ?? Dimension.Free();
        var hasRate = !outline.IsMap && outline.Equations.Exists(equation => equation.Name == state.Name);
        for (var order = 0; order < state.Order + (hasRate ? 1 : 0); order++)
        {
            var name = state.Derivative(order);
            Symbol symbol = order < state.Order ? new StateSymbol(name) : new RateSymbol(name);
            terms[name] = Term.Of(Algebra.Graph, symbol, state.Shape, dimension.Plus(Step, -order), state.IsComplex);
            if (order > 0 && outline.States.GetValueOrDefault(name) is { } rest)
            {
                Algebra.Dimensions.Met |= rest.Met;
                Algebra.Dimensions.Require(
                    rest.NewDimension(),
                    terms[name].Dimension,
                    new Spot(new SourceText("", rest.Place)),
                    (found, wanted) => $"{name} is {Units.Describe(found)}, but must be {Units.Describe(wanted)}.");
            }
        }
    }

    // The delay in r(t − delay).
    private double Delay(CallSyntax call, Term argument, Spot spot)
    {
        var time = Algebra.Fold(argument.Node, spot);
        var nodes = Node.InOrder([time]);
        if (!nodes.Contains(clock) || argument.IsComplex)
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
