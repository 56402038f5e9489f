namespace Phynn.Equations;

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

    /// <param name="texts">Names of states or controls. "r(0)" asks for an initial state.</param>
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
        var states = outline.Equations.ConvertAll(equation => equation.Name);
        foreach (var text in texts)
        {
            var (name, initial) = ExpressionText.Parse(text).Syntax switch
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

            if (inputs.Exists(input => input.Name == name))
            {
                throw Spot.Error(text.Place, $"'{name}' is an input twice. List it once.");
            }

            if (scope[name].Shape.IsMatrix)
            {
                throw Spot.Error(
                    text.Place,
                    $"the input '{name}' is a matrix. Let the input enter through a number or an array.");
            }

            var kind = controls.Contains(name) ? InputKind.Control
                : !initial && used.Exists(symbol => symbol is StateSymbol { Delay: > 0 } && symbol.Name == name)
                    ? InputKind.History
                : InputKind.InitialState;
            inputs.Add(new Input(name, kind, scope[name].Shape));
        }

        return inputs;
    }

    public static Output BindOutput(Formula formula, EquationScope scope)
    {
        var term = scope.Bind(formula);
        var name = formula.Syntax switch
        {
            NameSyntax plain => plain.Name,
            CallSyntax { Arguments: [NameSyntax { Name: "t" or "n" }] } call when scope.Knows(call.Name) => call.Name,
            _ => string.Join(' ', formula.Source.Text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)),
        };
        var symbols = Node.InOrder([term.Node]).ConvertAll(node => node.Symbol);
        var unread = symbols.Find(symbol =>
            symbol is StateSymbol { Delay: > 0 } or NoiseSymbol or UnshapedNoise);
        var fault = unread switch
        {
            _ when term.Shape.IsMatrix => "is a matrix. Apply it to an array, as in W @ r.",
            StateSymbol state =>
                $"reads the past of '{state.Name}'. Read present states, over a longer readout window.",
            not null => "holds noise. Put the noise in an equation, or use the detector's noise.",
            _ when !symbols.Exists(symbol => symbol is StateSymbol) =>
                "depends on no state. Name a state, or an expression of states.",
            _ => null,
        };
        return fault is null ? new Output(name, term.Node) : throw formula.Spot.Error(
            $"the output {Spot.Quote(name)} {fault}");
    }
}
