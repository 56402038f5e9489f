namespace Phynn.Equations;

/// <summary>Turns a system's text into checked equations.</summary>
internal sealed class SystemBinder
{
    private readonly SystemText text;
    private readonly SystemOutline outline;
    private readonly BoundStates bound;

    private SystemBinder(SystemText text, DynamicalSystem? device, long seed, long? deviceSeed)
    {
        this.text = text;
        outline = new SystemOutline(text, seed, deviceSeed ?? seed);
        if (device is not null)
        {
            MatchDevice(device);
        }

        bound = new BoundStates(outline, device);
    }

    private EquationScope Scope => bound.Scope;

    private Algebra Algebra => Scope.Algebra;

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
            if (outline.Parts.TryGetValue(variable.Name, out var declared)
                && (declared.Shape ?? Shape.Scalar) != variable.Shape)
            {
                throw Spot.Error(
                    declared.Place,
                    $"'{variable.Name}' is {variable.Shape} in the device. Give it that shape in the belief too.");
            }
        }

        foreach (var input in real.Inputs.Where(input => input.Kind != InputKind.Control))
        {
            var name = Term.WholeName(input.Name).TrimEnd('\'');
            if (outline.Variables.ContainsKey(name) || outline.Definitions.Exists(other => other.Name == name))
            {
                throw Spot.Error(
                    text.Equations.Place,
                    $"'{name}' is the device's input state. Keep it a state in the belief too.");
            }
        }
    }

    private DynamicalSystem BuildDevice(bool symbolic)
    {
        var outputs = new List<BoundOutput>();
        var inputTexts = Ports.OrOnlyState(text.Inputs, outline, "input");
        foreach (var source in Ports.OrOnlyState(text.Outputs, outline, "output"))
        {
            foreach (var part in Ports.BindOutput(ExpressionText.Parse(source, outline.Declares), Scope))
            {
                var name = part.Output.Name;
                outputs.Add(outputs.Exists(other => other.Output.Name == name)
                    ? throw Spot.Error(source.Place, $"{Spot.Quote(name)} is an output twice. List it once.")
                    : part);
            }
        }

        var values = outputs.ConvertAll(part => part.Output.Value);
        var states = bound.Lower(values);
        var used = SymbolsOf(states.Select(state => state.State.Change));
        var inputs = Ports.BindInputs(inputTexts, outline, Scope, used);
        var names = used.Concat(SymbolsOf(values)).Select(symbol => Term.WholeName(symbol.Name)).ToHashSet();
        foreach (var unused in outline.Variables.Values.Where(variable => !names.Contains(variable.Name)))
        {
            if (unused.Role == Role.Control || unused.Trained)
            {
                var what = unused.Role == Role.Control ? "control" : "trained parameter";
                throw Spot.Error(unused.Place, $"no equation uses the {what} '{unused.Name}'. Use it, or remove it.");
            }
        }

        return Build(states, inputs, outputs, inSeconds: null, symbolic);
    }

    private DynamicalSystem BuildBelief(DynamicalSystem real, bool symbolic)
    {
        if (Algebra.Dimensions.Met.HasFlag(UnitKinds.Time) && !real.HasUnits)
        {
            throw Spot.Error(
                text.Equations.Place,
                "the rule's belief has units, but the device has none. Give units to both, or to neither.");
        }

        Algebra.Dimensions.Met |= outline.HasOtherUnits ? UnitKinds.Other : UnitKinds.None;
        var outputs = real.Outputs.Select(BelievedOutput).OfType<BoundOutput>().ToList();
        var states = bound.Lower(outputs.Select(part => part.Output.Value));
        RequireStatesToMatch(real, states);
        var belief = Build(states, real.Inputs, outputs, real.HasUnits, symbolic);
        var trained = real.Parameters.Where(other => other.Trained).Select(other => other.Name).ToHashSet();
        if (belief.Parameters.FirstOrDefault(own => own.Trained && !trained.Contains(own.Name)) is { } extra)
        {
            throw Spot.Error(
                outline.Parts[extra.Name].Place,
                $"'{extra.Name}' is trained in the belief alone. Train it in the device, or fix it.");
        }

        var shared = real.Parameters.Select(parameter =>
            parameter.Trained ? parameter : belief.Parameters.FirstOrDefault(own => own.Name == parameter.Name));
        var parameters = shared.OfType<Variable>().UnionBy(belief.Parameters, parameter => parameter.Name);
        return belief with { Controls = real.Controls, Parameters = [.. parameters] };
    }

    // Null if the belief lacks a state that the device's output reads.
    private BoundOutput? BelievedOutput(Output output)
    {
        var lacking = SymbolsOf([output.Value])
            .FindAll(symbol => symbol is StateSymbol && !Scope.HasState(Term.WholeName(symbol.Name)));
        var isUnderstood = output.Formula!.Syntax.Names().All(Scope.Understands);
        if (lacking.Exists(state => !isUnderstood || !Integral.IsNamed(state.Name)))
        {
            return null;
        }

        // The output may use a definition that only the device's equations have.
        var own = isUnderstood ? Ports.BindOutput(output.Formula, Scope) : [];
        return own.Find(part => part.Output.Name == output.Name) ?? (lacking.Count > 0 ? null : new BoundOutput(
            output with { Value = Algebra.Graph.Rewrite([output.Value], _ => null)[0] },
            Dimension.Free()));
    }

    private void RequireStatesToMatch(DynamicalSystem real, List<LoweredState> states)
    {
        var lacking = real.Inputs.FirstOrDefault(input =>
            input.Kind != InputKind.Control && !states.Exists(own => own.State.Name == input.Name));
        if (lacking is not null)
        {
            throw Spot.Error(
                text.Equations.Place,
                $"{lacking.Name} is the device's input state. Give the belief an equation of the same order.");
        }
    }

    private DynamicalSystem Build(
        List<LoweredState> states,
        IReadOnlyList<Input> inputs,
        List<BoundOutput> outputs,
        bool? inSeconds,
        bool symbolic)
    {
        var units = Algebra.Dimensions;
        Algebra.ThrowIfShapesClash();
        units.Solve(inSeconds);
        Algebra.CheckConstants();
        Node[] written = [.. states.Select(state => state.State.Change), .. outputs.Select(part => part.Output.Value)];
        var folded = Algebra.Fold(written);
        var spots = states.Select(state => state.Spot).Concat(outputs.Select(part => part.Output.Formula!.Spot));
        CheckKernelLimits(folded, [.. spots]);

        var roots = symbolic ? written : LimitForms.Rewrite(folded);
        var values = roots[states.Count..];
        var (controls, parameters) = new UsedVariables(outline, Scope).Build(SymbolsOf(written), symbolic);
        string? UnitOf(Dimension dimension) => UnitNames.Write(units.ValueOf(dimension));

        return new DynamicalSystem(
            outline.IsMap,
            units.InSeconds,
            [.. states.Select((own, i) => own.State with { Change = roots[i], Unit = UnitOf(own.Dimension) })],
            controls,
            parameters,
            inputs,
            [.. outputs.Select((own, i) => own.Output with { Value = values[i], Unit = UnitOf(own.Dimension) })])
        {
            Notices = units.Notices,
            Definitions = symbolic ? Scope.NamesOfDefinitions() : null,
        };
    }

    private static void CheckKernelLimits(Node[] roots, Spot[] spots)
    {
        var seen = new HashSet<Node>();
        var operations = 0;
        for (var i = 0; i < roots.Length; i++)
        {
            foreach (var node in Node.InOrder([roots[i]], seen.Contains).Where(seen.Add))
            {
                if (node.Arguments.Count > 0 && ++operations > Limits.Operations)
                {
                    throw Algebra.TooLarge(spots[i]);
                }

                if (!double.IsFinite(node.Value))
                {
                    throw spots[i].Error(
                        "the constants here come to no finite number. Look for a value that is far off.");
                }
            }
        }
    }
}
