namespace Phynn.Equations;

/// <summary>A system and its derivatives as lines of text, with its parameters still named.</summary>
/// <param name="system">The system, bound with every parameter as a symbol.</param>
internal sealed class SystemListing(DynamicalSystem system)
{
    private const int LongestLine = 120;

    // Definitions are written out, unless an equation would then be too long to read.
    private readonly IReadOnlyDictionary<Node, string>? definitions =
        system.States.Any(state => Printer.Print(state.Change).Length > LongestLine) ? system.Definitions : null;

    /// <summary>Whether the input is added to an operating point.</summary>
    public bool AddsInput { get; init; }

    /// <summary>Whether the device is read while it is driven.</summary>
    public bool IsConcurrent { get; init; }

    /// <summary>The equation of each real, first-order state, after any definitions that go by their names.</summary>
    public IEnumerable<string> Equations()
    {
        var roots = system.States.Select(state => state.Change).Concat(system.Outputs.Select(output => output.Value));
        return Node.InOrder(roots)
            .Where(node => definitions?.ContainsKey(node) == true)
            .Select(node => $"{definitions![node]} = {Print(node)}")
            .Concat(system.States.Select(state => $"{Left(state)} = {Print(state.Change)}"));
    }

    /// <summary>The states, ports, controls and parameters.</summary>
    public IEnumerable<string> Names()
    {
        var start = AddsInput ? ", settling from " : ", resting at ";
        foreach (var state in system.States)
        {
            yield return $"state {state.Name}: {state.Shape}{Values(start, state.Rest, state.Unit)}";
        }

        var how = AddsInput ? "input: added to" : "input:";
        foreach (var input in system.Inputs)
        {
            yield return input.Kind switch
            {
                InputKind.History => $"{how} the history of {input.Name}",
                InputKind.Control when IsConcurrent => $"{how} the control {input.Name}, while the device is read",
                InputKind.Control => $"{how} the control {input.Name}, before {(system.IsMap ? "n" : "t")} = 0",
                _ => $"{how} the initial value of {input.Name}",
            };
        }

        foreach (var output in system.Outputs)
        {
            yield return $"output: {Print(output.Value)}{(output.Unit is { } unit ? $", in {unit}" : "")}";
        }

        foreach (var control in system.Controls)
        {
            var idle = control.Idle.SequenceEqual(control.Start)
                ? ""
                : Values(", idle at ", control.Idle, control.Unit);
            yield return $"control {Describe(control)}{idle}";
        }

        foreach (var line in Parameters())
        {
            yield return line;
        }
    }

    public IEnumerable<string> Parameters() =>
        system.Parameters.Select(parameter => $"parameter {Describe(parameter)}");

    /// <summary>
    /// The derivatives by all that training changes. Where arrays meet, a derivative is shown as DFA uses it:
    /// multiplied by the state's costate, p_r.
    /// </summary>
    public IEnumerable<string> Derivatives()
    {
        var leaves = system.Leaves.Where(IsLearned).ToList();
        foreach (var state in system.States)
        {
            var hasArrays = !state.Shape.IsScalar || Node.InOrder([state.Change]).Exists(node => !node.Shape.IsScalar);
            var costate = hasArrays ? system.Graph.Leaf(new ParameterSymbol($"p_{state.Name}"), state.Shape) : null;
            var derivatives = new Derivatives([new Seed(state.Change, costate ?? system.Graph.One, state.Shape.Size)]);
            foreach (var leaf in leaves)
            {
                if (Derivative(derivatives, leaf) is { Length: > 0 } right)
                {
                    var factor = costate is null ? "" : $"{Print(costate)} · ";
                    yield return $"{factor}∂({Left(state)})/∂{Print(leaf)} = {right}";
                }
            }
        }
    }

    // Reverse mode gives (1/tau)*x, where a person writes x/tau.
    private static Node DivisorsLast(Node node) => node.Graph.Rewrite([node], part =>
        part.Op == Op.Multiply && part[0].Op == Op.Divide ? part[0][0] * part[1] / part[0][1] : null)[0];

    // An array's value is shown only if all its elements share it.
    private static string Values(string prefix, IReadOnlyList<double> values, string? unit) =>
        values.All(value => value == values[0]) ? prefix + Units.Format(values[0], unit) : "";

    private static string Bound(string prefix, double bound, Variable variable) =>
        double.IsFinite(bound) ? prefix + Units.Format(bound, variable.Unit) : "";

    private static string Describe(Variable variable) =>
        $"{variable.Name}: {(variable.Trained ? "trained" : "fixed")}"
        + (variable.Shape.IsScalar ? "" : $", {variable.Shape}")
        + (variable.Spread > 0
            ? ", starting at random"
            : Values(variable.Trained ? ", from " : " at ", variable.Start, variable.Unit))
        + Bound(", at least ", variable.Min, variable)
        + Bound(", at most ", variable.Max, variable);

    // Empty where it is zero.
    private string Derivative(Derivatives derivatives, Node leaf)
    {
        if (!leaf.Shape.IsMatrix)
        {
            return derivatives[leaf].Is(0) ? "" : Print(DivisorsLast(derivatives[leaf]));
        }

        return string.Join(" + ", derivatives.OuterProducts
            .Where(product => product.Matrix == leaf)
            .Select(product => $"outer({Print(DivisorsLast(product.Left))}, {Print(DivisorsLast(product.Right))})"));
    }

    private bool IsLearned(Node leaf) => leaf.Symbol switch
    {
        StateSymbol state => state.Delay > 0 && IsInput(state, InputKind.History),
        { } symbol => IsInput(symbol, InputKind.Control)
            || system.Controls.Concat(system.Parameters).Any(other => other.Name == symbol.Name && other.Trained),
        _ => false,
    };

    private bool IsInput(Symbol symbol, InputKind kind) =>
        system.Inputs.Any(input => input.Name == symbol.Name && input.Kind == kind);

    private string Left(State state) => system.IsMap ? $"{state.Name}[n+1]"
        : Integral.IsNamed(state.Name) ? $"d({state.Name})/dt"
        : $"d{state.Name}/dt";

    private string Print(Node node) => Printer.Print(node, system.IsMap, DelayText, names: definitions);

    private string DelayText(double delay) => Units.FormatTime(delay, system.HasUnits && !system.IsMap);
}
