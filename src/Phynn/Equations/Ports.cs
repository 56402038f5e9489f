namespace Phynn.Equations;

/// <summary>An output whose unit is still to be inferred.</summary>
internal sealed record BoundOutput(Output Output, Dimension Dimension);

/// <summary>Binds the places where examples enter a system and where it is read.</summary>
internal static class Ports
{
    /// <summary>The ports that the file names. A system of one state needs to name none.</summary>
    public static IReadOnlyList<SourceText> OrOnlyState(
        IReadOnlyList<SourceText> ports,
        SystemOutline outline,
        string key) =>
        ports.Count > 0 ? ports
        : outline.Equations is [var only] ? [new SourceText(only.Name, only.Spot.Place)]
        : throw outline.Equations[0].Spot.Error(
            $"the system has no {key}. Name one under [system]: {key} = \"{outline.Equations[0].Name}\".");

    /// <param name="texts">
    /// Names of states or controls. "r(0)" asks for an initial state. A complex one is two inputs, and "E.re" is one.
    /// </param>
    /// <param name="outline">The system's names.</param>
    /// <param name="scope">The bound equations.</param>
    /// <param name="used">The symbols that the equations read.</param>
    public static List<Input> BindInputs(
        IReadOnlyList<SourceText> texts,
        SystemOutline outline,
        EquationScope scope,
        List<Symbol> used)
    {
        var inputs = new List<Input>();
        var controls = outline.Variables.Keys.Where(name => outline.Variables[name].Role == Role.Control).ToList();
        var states = outline.Equations
            .SelectMany(equation => new StateForm(equation.Name, equation.Order, Shape.Scalar, false).Levels)
            .ToList();
        foreach (var text in texts)
        {
            var syntax = ExpressionText.Parse(text, outline.Declares).Syntax;
            var part = syntax is CallSyntax { Arguments: [not NumberSyntax] } whole ? Functions.Find(whole.Name) : null;
            var (name, initial) = (part is "real" or "imag" ? ((CallSyntax)syntax).Arguments[0] : syntax) switch
            {
                NameSyntax plain => (plain.Name, false),
                CallSyntax { Arguments: [NumberSyntax { Value: 0 }] } call => (call.Name, true),
                _ => ("", false),
            };
            if (!states.Contains(name) && (initial || !controls.Contains(name)))
            {
                var suggestion = initial ? "" : Spelling.Suggest(name, states.Concat(controls));
                throw Spot.Error(
                    text.Place,
                    $"the input {Spot.Quote(text.Text)} is not a state with an equation, or a control."
                    + (suggestion == ""
                        ? $" Name one, such as \"{states[0]}\", or \"{states[0]}(0)\" for its initial value."
                        : suggestion));
            }

            if (scope[name].Shape.IsMatrix)
            {
                throw Spot.Error(
                    text.Place,
                    $"the input '{name}' is a matrix. Let the input enter through a number or an array.");
            }

            var leaves = scope[name].Parts;
            leaves = part == "real" ? leaves[..1] : part == "imag" ? leaves[1..] : leaves;
            if (leaves.Length == 0)
            {
                throw Spot.Error(text.Place, $"'{name}' is real, so it has no imaginary part. Name it alone.");
            }

            var isDelayed = used.Exists(symbol =>
                symbol is StateSymbol { Delay: > 0 } && Term.WholeName(symbol.Name) == name);
            var kind = controls.Contains(name) ? InputKind.Control
                : !initial && isDelayed ? InputKind.History
                : InputKind.InitialState;
            foreach (var leaf in leaves)
            {
                inputs.Add(inputs.Exists(input => input.Name == leaf.Symbol!.Name)
                    ? throw Spot.Error(text.Place, $"'{name}' is an input twice. List it once.")
                    : new Input(leaf.Symbol!.Name, kind, leaf.Shape));
            }
        }

        return inputs;
    }

    /// <summary>One output, or the two parts of a complex one.</summary>
    public static List<BoundOutput> BindOutput(Formula formula, EquationScope scope)
    {
        var term = scope.Bind(formula);
        var isName = formula.Syntax.PresentName is { } plain && scope.Knows(plain);
        var name = isName
            ? formula.Syntax.PresentName!
            : string.Join(' ', formula.Source.Text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        var values = Array.ConvertAll(term.Parts, part => scope.Rates.Substitute(part, formula.Spot));
        var symbols = Node.InOrder(values).ConvertAll(node => node.Symbol);
        var fault = symbols.Find(symbol => symbol is StateSymbol { Delay: > 0 } or NoiseSymbol or UnshapedNoise) switch
        {
            _ when term.Shape.IsMatrix => "is a matrix. Apply it to an array, as in W @ r.",
            StateSymbol state =>
                $"reads the past of '{Term.WholeName(state.Name)}'. Read present states, over a longer readout window.",
            not null => "holds noise. Put the noise in an equation, or use the detector's noise.",
            _ when !symbols.Exists(symbol => symbol is StateSymbol) =>
                "depends on no state. Name a state, or an expression of states.",
            _ => null,
        };
        if (fault is not null)
        {
            throw formula.Spot.Error($"the output {Spot.Quote(name)} {fault}");
        }

        // A part that is always the same tells the readout nothing.
        string[] names = isName || !term.IsComplex
            ? Term.PartNames(name, term.IsComplex)
            : [$"real({name})", $"imag({name})"];
        return values.Select((value, i) => new Output(names[i], value) { Formula = formula })
            .Where(output => !output.Value.IsConstant)
            .Select(output => new BoundOutput(output, term.Dimension))
            .ToList();
    }
}
