namespace Phynn.Equations;

/// <summary>A real, first-order state, with its unit still to be inferred and its parameters still named.</summary>
internal sealed record LoweredState(State State, Dimension Dimension, Spot Spot);

/// <summary>Binds a system's equations, finds each state's form, and lowers them to real, first-order states.</summary>
internal sealed class BoundStates
{
    private readonly SystemOutline outline;
    private readonly DynamicalSystem? device;
    private readonly OrderedDictionary<string, StateForm> forms = [];
    private readonly Dictionary<string, Term[]> sides = [];
    private readonly Dictionary<string, Term> next = [];

    /// <param name="outline">The system's names.</param>
    /// <param name="device">For a belief, the device whose states it shares.</param>
    public BoundStates(SystemOutline outline, DynamicalSystem? device)
    {
        (this.outline, this.device) = (outline, device);
        foreach (var equation in outline.Equations)
        {
            forms[equation.Name] = FirstGuess(equation.Name, equation.Order);
        }

        // The input needs a state to enter, even where the belief says nothing of how that state changes.
        foreach (var input in device?.Inputs.Where(input => input.Kind != InputKind.Control) ?? [])
        {
            var name = Term.WholeName(input.Name).TrimEnd('\'');
            forms.TryAdd(name, FirstGuess(name, 1));
        }

        if (device is null)
        {
            RequireEquationsForStates();
        }

        // A state takes the shape of its equation and is complex if that is, which may in turn widen other states.
        do
        {
            Scope = new EquationScope(outline, forms.Values);
        }
        while (!TryBindEquations());
        Scope.Algebra.ThrowIfShapesClash();
        foreach (var equation in outline.Equations)
        {
            Solve(equation);
        }
    }

    public EquationScope Scope { get; }

    /// <summary>The states in the order of their equations, then the integrals that they or these read.</summary>
    public List<LoweredState> Lower(IEnumerable<Node> outputs)
    {
        var states = new List<LoweredState>();
        foreach (var form in forms.Values)
        {
            var spot = (outline.Equations.Find(equation => equation.Name == form.Name) ?? outline.Equations[0]).Spot;
            for (var order = 0; order < form.Order; order++)
            {
                var (name, above) = (form.Derivative(order), form.Derivative(order + 1));
                var change = order + 1 < form.Order ? Scope[above] : next.GetValueOrDefault(form.Name);
                Add(states, Scope[name], change, outline.States.GetValueOrDefault(name), spot);
            }
        }

        // An integral comes after those inside it, but one that is read through a derivative may come anywhere.
        var unread = Scope.Integrals.ToList();
        while (unread.Count > 0)
        {
            var read = Node.InOrder(states.Select(state => state.State.Change).Concat(outputs))
                .Select(node => Term.WholeName(node.Symbol?.Name ?? "")).ToHashSet();
            var found = unread.FindAll(integral => read.Contains(integral.Name));
            found.ForEach(integral => Add(states, integral.Value, integral.Integrand, null, integral.Spot));
            unread = found.Count == 0 ? [] : unread.FindAll(integral => !read.Contains(integral.Name));
        }

        return states.Count <= Limits.States ? states : throw states[Limits.States].Spot.Error(
            $"the equations need more than the limit of {Limits.States} real states of the first order. "
            + "Write many like states as one array.");
    }

    private void Add(List<LoweredState> states, Term value, Term? change, Declared? declared, Spot spot)
    {
        var (algebra, leaves) = (Scope.Algebra, value.Parts);
        for (var i = 0; i < leaves.Length; i++)
        {
            var node = Scope.Rates.Substitute(change?.Parts.ElementAtOrDefault(i) ?? algebra.Graph.Zero, spot);
            node = algebra.ShapeNoise(node, value.Shape, spot);
            if (!outline.IsMap)
            {
                RateSolver.RequireLinearNoise(node, spot);
            }

            var rest = declared?.Parts.ElementAtOrDefault(i)?.Elements(value.Shape) ?? new double[value.Shape.Size];
            var state = new State(leaves[i].Symbol!.Name, value.Shape, node, rest);
            states.Add(new LoweredState(state, value.Dimension, spot));
        }
    }

    private State? InDevice(string name) => device?.States.FirstOrDefault(state => Term.WholeName(state.Name) == name);

    private List<Declared> Declarations(StateForm form) =>
        [.. form.Levels.Select(outline.States.GetValueOrDefault).OfType<Declared>()];

    private Shape? GivenShape(StateForm form) =>
        InDevice(form.Name)?.Shape ?? Declarations(form).Find(declared => declared.Shape is not null)?.Shape;

    private StateForm FirstGuess(string name, int order)
    {
        var form = new StateForm(name, order, Shape.Scalar, IsComplex: false);
        var shape = GivenShape(form) ?? Shape.Scalar;
        if (device is null && Declarations(form).Find(level => (level.Shape ?? shape) != shape) is { } odd)
        {
            throw Spot.Error(odd.Place, $"'{odd.Name}' is {odd.Shape}, but '{name}' is {shape}. Give them one shape.");
        }

        var isComplex = InDevice(name) is { } real
            ? real.Name != name
            : Declarations(form).Exists(level => level.IsComplex);
        return form with { Shape = shape, IsComplex = isComplex };
    }

    private void RequireEquationsForStates()
    {
        var names = forms.Values.SelectMany(form => form.Levels).ToList();
        if (outline.States.Values.FirstOrDefault(state => !names.Contains(state.Name)) is { } lacking)
        {
            throw Spot.Error(
                lacking.Place,
                forms.GetValueOrDefault(lacking.Name.TrimEnd('\'')) is { } form
                    ? $"{lacking.Name} is no state, since the equation of '{form.Name}' is of order {form.Order}. "
                        + "Remove it."
                    : $"the state '{lacking.Name}' has no equation. "
                        + $"Write {outline.LeftSide(lacking.Name)} = ..., or remove it."
                        + Spelling.Suggest(lacking.Name, names));
        }
    }

    // False if a state's form has grown, so that everything must be bound again.
    private bool TryBindEquations()
    {
        var settled = true;
        foreach (var equation in outline.Equations)
        {
            var form = forms[equation.Name];
            foreach (var side in sides[equation.Name] = Scope.BindEquation(equation))
            {
                form = Widened(form, side, equation.Spot);
            }

            settled &= ReferenceEquals(form, forms[equation.Name]);
            forms[equation.Name] = form;
        }

        return settled;
    }

    private StateForm Widened(StateForm form, Term side, Spot spot)
    {
        if (!side.Shape.IsScalar && side.Shape != form.Shape)
        {
            form = form.Shape.IsScalar && GivenShape(form) is null
                ? form with { Shape = side.Shape }
                : throw spot.Error(
                    $"the sizes do not match: '{form.Name}' is {form.Shape}, but its right side is {side.Shape}. "
                    + "Give them the same shape.");
        }

        return !side.IsComplex || form.IsComplex ? form
            : InDevice(form.Name) is null ? form with { IsComplex = true }
            : throw spot.Error($"'{form.Name}' is complex in the belief, but real in the device. Take real(...) here.");
    }

    private void Solve(Statement equation)
    {
        var shape = forms[equation.Name].Shape;
        Term Shaped(Term side) =>
            side.Map(part => part with { Node = Scope.Algebra.ShapeNoise(part.Node, shape, equation.Spot) });

        var both = sides[equation.Name];
        var (left, right) = (Shaped(both[0]), Shaped(both[1]));
        next[equation.Name] = outline.IsMap ? right : Scope[equation.Highest];
        if (!outline.IsMap)
        {
            Scope.Rates.Solve(equation, Scope[equation.Highest], left, right);
        }
    }
}
