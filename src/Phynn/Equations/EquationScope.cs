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
    private readonly Delays delays;

    public EquationScope(SystemOutline outline, IEnumerable<StateForm> states)
        : base(new Algebra(outline.Parts))
    {
        this.outline = outline;
        Rates = new RateSolver(Algebra);
        var graph = Algebra.Graph;
        terms[outline.Clock] = Term.Of(graph, new TimeSymbol(), Shape.Scalar, Step);
        delays = new Delays(outline, Algebra, terms[outline.Clock].Node);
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

    /// <summary>The name of each definition, or part of one, that is more than a name or a number.</summary>
    public Dictionary<Node, string> NamesOfDefinitions() => outline.Definitions
        .Select(definition => (definition.Name, Term: terms[definition.Name]))
        .SelectMany(named => named.Term.Parts.Zip(Term.PartNames(named.Name, named.Term.IsComplex)))
        .Where(part => part.First.Arguments.Count > 0)
        .DistinctBy(part => part.First)
        .ToDictionary();

    /// <summary>The left and the right side of a state's equation, which must have one dimension.</summary>
    public Term[] BindEquation(Statement equation)
    {
        var state = Lookup(equation.Name, equation.Spot);
        var name = equation.Order == 1 ? outline.LeftSide(equation.Name) : $"the equation of {equation.Highest}";
        var (left, right) = (outline.IsMap ? state : Bind(equation.Left), Bind(equation.Right));
        Algebra.Dimensions.Require(
            right.Dimension,
            left.Dimension,
            equation.Spot,
            (found, wanted) => $"the right side of {name} must be "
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
            throw delays.NotATime(call, spot);
        }

        var signal = Lookup(call.Name, spot);
        var delay = delays.Read(call, Bind(call.Arguments[0], source), spot);
        if (delay == 0)
        {
            return signal;
        }

        return signal.Shape.IsMatrix
            ? throw spot.Error("a matrix cannot be delayed. Delay the array that it multiplies.")
            : signal.Map(part => part with { Node = delays.Past(part.Node, delay, spot) });
    }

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
}
