namespace Phynn.Equations;

/// <summary>Turns a system's text into checked equations.</summary>
internal sealed class SystemBinder
{
    private readonly SystemText text;
    private readonly SystemOutline outline;
    private readonly DynamicalSystem? device;
    private readonly OrderedDictionary<string, Shape> shapes = [];
    private readonly EquationScope scope;
    private readonly List<Node> changes = [];

    private SystemBinder(SystemText text, DynamicalSystem? device, long seed, long? deviceSeed)
    {
        this.text = text;
        this.device = device;
        outline = new SystemOutline(text, seed, deviceSeed ?? seed);
        foreach (var equation in outline.Equations)
        {
            shapes[equation.Name] = GivenShape(equation.Name) ?? Shape.Scalar;
        }

        if (device is null)
        {
            RequireEquationsForStates();
        }
        else
        {
            MatchDevice(device);
        }

        // A state with no declared shape takes that of its right side, which may in turn widen other states.
        do
        {
            scope = new EquationScope(outline, shapes);
        }
        while (!TryBindEquations());
    }

    private Algebra Algebra => scope.Algebra;

    /// <param name="text">The system as its file gives it.</param>
    /// <param name="seed">Fixes the random start of trained parameters.</param>
    /// <param name="symbolic">Whether every parameter stays a symbol, for printing.</param>
    /// <param name="deviceSeed">Draws fixed parameters and rest values. Null to use the same seed.</param>
    public static DynamicalSystem Bind(SystemText text, long seed, bool symbolic = false, long? deviceSeed = null) =>
        new SystemBinder(text, null, seed, deviceSeed).BuildDevice(symbolic);

    /// <summary>
    /// Binds what a learning rule believes about a device. It may leave out states, controls and parameters. Its
    /// inputs, controls and trained parameters are the device's, and its outputs are those of the device that it has
    /// the states for.
    /// </summary>
    public static DynamicalSystem BindBelief(
        SystemText belief,
        DynamicalSystem device,
        long seed,
        bool symbolic = false,
        long? deviceSeed = null) =>
        new SystemBinder(belief, device, seed, deviceSeed).BuildBelief(device, symbolic);

    private static List<Symbol> SymbolsOf(IEnumerable<Node> roots) =>
        [.. Node.InOrder(roots).Select(node => node.Symbol).OfType<Symbol>()];

    private Shape? GivenShape(string state) =>
        device?.States.FirstOrDefault(other => other.Name == state)?.Shape
        ?? outline.States.GetValueOrDefault(state)?.Shape;

    private void RequireEquationsForStates()
    {
        if (outline.States.Values.FirstOrDefault(state => !shapes.ContainsKey(state.Name)) is { } lacking)
        {
            throw Spot.Error(
                lacking.Place,
                $"the state '{lacking.Name}' has no equation. "
                + $"Write {outline.LeftSide(lacking.Name)} = ..., or remove it."
                + Spelling.Suggest(lacking.Name, shapes.Keys));
        }
    }

    private void MatchDevice(DynamicalSystem real)
    {
        if (outline.IsMap != real.IsMap)
        {
            throw outline.Equations[0].Spot.Error(
                $"the device is {(real.IsMap ? "a map" : "a differential equation")}, but the rule's belief is not. "
                + "Write both in one form.");
        }

        foreach (var variable in real.Controls.Concat(real.Parameters.Where(parameter => parameter.Trained)))
        {
            if (outline.Variables.TryGetValue(variable.Name, out var declared)
                && (declared.Shape ?? Shape.Scalar) != variable.Shape)
            {
                throw Spot.Error(
                    declared.Place,
                    $"'{variable.Name}' is {variable.Shape} in the device. Give it that shape in the belief too.");
            }
        }

        // The input needs a state to enter, even where the belief says nothing of how that state changes.
        foreach (var input in real.Inputs.Where(input => input.Kind != InputKind.Control))
        {
            if (outline.Variables.ContainsKey(input.Name)
                || outline.Definitions.Exists(definition => definition.Name == input.Name))
            {
                throw Spot.Error(
                    text.Equations.Place,
                    $"'{input.Name}' is the device's input state. Keep it a state in the belief too.");
            }

            shapes.TryAdd(input.Name, input.Shape);
        }
    }

    // False if a state's shape has grown, so that everything must be bound again.
    private bool TryBindEquations()
    {
        changes.Clear();
        var settled = true;
        foreach (var equation in outline.Equations)
        {
            var change = scope.BindEquation(equation);
            var shape = shapes[equation.Name];
            if (!change.Shape.IsScalar && change.Shape != shape)
            {
                shapes[equation.Name] = shape.IsScalar && GivenShape(equation.Name) is null
                    ? change.Shape
                    : throw equation.Spot.Error(
                        $"the sizes do not match: '{equation.Name}' is {shape}, but its right side is {change.Shape}. "
                        + "Give them the same shape.");
                settled = false;
            }

            changes.Add(Algebra.ShapeNoise(change.Node, shapes[equation.Name], equation.Spot));
        }

        return settled;
    }

    private DynamicalSystem BuildDevice(bool symbolic)
    {
        var used = SymbolsOf(changes);
        var inputs = Ports.BindInputs(Ports.OrOnlyState(text.Inputs, outline, "input"), outline, scope, used);
        var outputs = new List<Output>();
        foreach (var source in Ports.OrOnlyState(text.Outputs, outline, "output"))
        {
            var output = Ports.BindOutput(ExpressionText.Parse(source), scope);
            outputs.Add(outputs.Exists(other => other.Name == output.Name)
                ? throw Spot.Error(source.Place, $"{Spot.Quote(output.Name)} is an output twice. List it once.")
                : output);
        }

        var names = used.Concat(SymbolsOf(outputs.Select(output => output.Value)))
            .Select(symbol => symbol.Name)
            .ToHashSet();
        foreach (var unused in outline.Variables.Values.Where(variable => !names.Contains(variable.Name)))
        {
            if (unused.Role == Role.Control || unused.Trained)
            {
                var what = unused.Role == Role.Control ? "control" : "trained parameter";
                throw Spot.Error(unused.Place, $"no equation uses the {what} '{unused.Name}'. Use it, or remove it.");
            }
        }

        return Build(inputs, outputs, symbolic);
    }

    private DynamicalSystem BuildBelief(DynamicalSystem real, bool symbolic)
    {
        if (Algebra.Dimensions.HasUnits && !real.HasUnits)
        {
            throw Spot.Error(
                text.Equations.Place,
                "the rule's belief has units, but the device has none. Give units to both, or to neither.");
        }

        Algebra.Dimensions.HasUnits = real.HasUnits;
        var outputs = new List<Output>();
        for (var i = 0; i < real.Outputs.Count; i++)
        {
            var output = real.Outputs[i];
            if (SymbolsOf([output.Value]).OfType<StateSymbol>().All(state => shapes.ContainsKey(state.Name)))
            {
                // The output may use a definition that only the device's equations have.
                var formula = i < text.Outputs.Count ? ExpressionText.Parse(text.Outputs[i]) : null;
                outputs.Add(formula?.Syntax.Names().All(scope.Understands) == true
                    ? Ports.BindOutput(formula, scope)
                    : output with { Value = Algebra.Graph.Rewrite([output.Value], _ => null)[0] });
            }
        }

        var belief = Build(real.Inputs, outputs, symbolic);
        var trained = real.Parameters.Where(other => other.Trained).Select(other => other.Name).ToHashSet();
        if (belief.Parameters.FirstOrDefault(own => own.Trained && !trained.Contains(own.Name)) is { } extra)
        {
            throw Spot.Error(
                outline.Variables[extra.Name].Place,
                $"'{extra.Name}' is trained in the belief alone. Train it in the device, or fix it.");
        }

        var shared = real.Parameters.Select(parameter =>
            parameter.Trained ? parameter : belief.Parameters.FirstOrDefault(own => own.Name == parameter.Name));
        var parameters = shared.OfType<Variable>().UnionBy(belief.Parameters, parameter => parameter.Name);
        return belief with { Controls = real.Controls, Parameters = [.. parameters] };
    }

    private DynamicalSystem Build(IReadOnlyList<Input> inputs, List<Output> outputs, bool symbolic)
    {
        if (Algebra.ShapeFault is { } fault)
        {
            throw fault;
        }

        Algebra.Dimensions.ThrowIfMismatched();
        Algebra.CheckConstants();
        Node[] written = [.. changes, .. outputs.Select(output => output.Value)];
        var folded = Algebra.Fold(written);
        CheckKernelLimits(folded);

        var roots = symbolic ? written : LimitForms.Rewrite(folded);
        var states = shapes.Select((state, i) => new State(
            state.Key,
            state.Value,
            i < changes.Count ? roots[i] : Algebra.Graph.Zero,
            outline.States.GetValueOrDefault(state.Key)?.Elements(state.Value) ?? new double[state.Value.Size]));
        var (controls, parameters) = BuildVariables(written, symbolic);
        return new DynamicalSystem(
            outline.IsMap,
            Algebra.Dimensions.HasUnits,
            [.. states],
            controls,
            parameters,
            inputs,
            [.. outputs.Select((output, i) => output with { Value = roots[changes.Count + i] })]);
    }

    private void CheckKernelLimits(Node[] roots)
    {
        var seen = new HashSet<Node>();
        var operations = 0;
        for (var i = 0; i < roots.Length; i++)
        {
            var spot = i < changes.Count
                ? outline.Equations[i].Spot
                : new Spot(text.Outputs.ElementAtOrDefault(i - changes.Count) ?? text.Equations);
            foreach (var node in Node.InOrder([roots[i]], seen.Contains).Where(seen.Add))
            {
                if (node.Arguments.Count > 0 && ++operations > Limits.Operations)
                {
                    throw Algebra.TooLarge(spot);
                }

                if (!float.IsFinite((float)node.Value))
                {
                    throw spot.Error(
                        $"the constants here come to {Units.Format(node.Value)}, but single precision ends at 3.4e38. "
                        + "Rescale the states so that they are near 1.");
                }
            }
        }
    }

    private (List<Variable> Controls, List<Variable> Parameters) BuildVariables(Node[] roots, bool symbolic)
    {
        var names = SymbolsOf(roots).Select(symbol => symbol.Name).ToHashSet();
        var used = outline.Variables.Values.Where(variable => names.Contains(variable.Name)).ToList();
        if (used.Sum(variable => (long)(variable.Shape?.Size ?? 0)) > Limits.Elements)
        {
            var largest = used.MaxBy(variable => variable.Shape?.Size ?? 0)!;
            throw Spot.Error(
                largest.Place,
                $"the arrays hold more than the limit of {Limits.Elements} elements. Make '{largest.Name}' smaller.");
        }

        var timeScale = used.Min(variable => variable.TimeScale) ?? 1;
        var (controls, parameters) = (new List<Variable>(), new List<Variable>());
        foreach (var variable in used.Where(variable => symbolic || variable.FixedValue is null))
        {
            var solver = Algebra.Dimensions;
            var inferred = solver.HasUnits ? solver.ValueOf(scope[variable.Name].Dimension) : 0;
            var dimension = Math.Round(inferred ?? 0, 9) + 0.0;
            (variable.Role == Role.Control ? controls : parameters).Add(variable.ToVariable(dimension, timeScale));
        }

        return (controls, parameters);
    }
}
