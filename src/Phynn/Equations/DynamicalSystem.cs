namespace Phynn.Equations;

/// <summary>A state with its equation.</summary>
/// <param name="Name">The name in the equations, or that of a hidden state: E.re, x' or integral(x).</param>
/// <param name="Shape">A number or a vector.</param>
/// <param name="Change">
/// The right-hand side of dr/dt or r[n+1]: of the state's shape, or a number for all elements.
/// </param>
/// <param name="Rest">The value of each element at the start, and in the past before the input.</param>
internal sealed record State(string Name, Shape Shape, Node Change, IReadOnlyList<double> Rest)
{
    /// <summary>Its unit, such as "m/s". Null for a plain number, and where nothing fixes it.</summary>
    public string? Unit { get; init; }

    /// <summary>
    /// Slopes of its right-hand side that the step takes exactly, in place of the linear terms as written.
    /// </summary>
    public IReadOnlyList<Slope> Slopes { get; init; } = [];
}

/// <summary>The derivative of a right-hand side by a present state, at the operating point.</summary>
/// <param name="State">That state's name.</param>
/// <param name="Whole">The derivative.</param>
/// <param name="Beyond">The part of it that does not come from a linear term.</param>
internal sealed record Slope(string State, double Whole, double Beyond);

/// <summary>A control or a parameter, with the starting value of each element.</summary>
internal sealed record Variable(string Name, Shape Shape, IReadOnlyList<double> Start, bool Trained)
{
    public double Min { get; init; } = double.NegativeInfinity;

    public double Max { get; init; } = double.PositiveInfinity;

    /// <summary>What each element of a control holds before t = 0 and between examples.</summary>
    public IReadOnlyList<double> Idle { get; init; } = Start;

    /// <summary>
    /// The random part of a control's start, drawn afresh for each step. A parameter's is in its start.
    /// </summary>
    public double Spread { get; init; }

    /// <summary>
    /// The size that learning rates are relative to: 1, or the typical value of a quantity with a unit.
    /// </summary>
    public double Magnitude { get; init; } = 1;

    /// <summary>The power of seconds, if the unit is of time alone. Else zero.</summary>
    public double TimeDimension { get; init; }

    /// <summary>Its unit, such as "V" or "1/s". Null for a plain number.</summary>
    public string? Unit { get; init; }
}

/// <summary>How m(t)·x enters the system.</summary>
internal enum InputKind
{
    /// <summary>As the past of a state that the equations read with a delay.</summary>
    History,

    /// <summary>As the value of a control before t = 0.</summary>
    Control,

    /// <summary>As a state's value at t = 0.</summary>
    InitialState,
}

internal sealed record Input(string Name, InputKind Kind, Shape Shape);

/// <summary>What the readout sees: an expression of the present states, controls, parameters and time.</summary>
/// <param name="Name">A state's or a definition's name, or else the expression's text.</param>
/// <param name="Value">A number or a vector.</param>
internal sealed record Output(string Name, Node Value)
{
    /// <summary>The state that this output is, if it is simply one.</summary>
    public string? State => (Value.Symbol as StateSymbol)?.Name;

    /// <summary>Its unit, such as "W". Null for a plain number, and where nothing fixes it.</summary>
    public string? Unit { get; init; }

    /// <summary>What it was bound from. A belief binds that again, with its own definitions.</summary>
    public Formula? Formula { get; init; }
}

/// <summary>Equations that have been parsed and checked. Times are in seconds if the system has units.</summary>
/// <param name="IsMap">Whether the equations give r[n+1] rather than dr/dt.</param>
/// <param name="HasUnits">Whether its times carry a unit.</param>
/// <param name="States">In the order of their equations.</param>
/// <param name="Controls">All controls, trained or not.</param>
/// <param name="Parameters">Those that stay symbols in the graph: the trained ones and the arrays.</param>
/// <param name="Inputs">Where the mask's waveforms enter, in the order of the mask's rows.</param>
/// <param name="Outputs">What is read out, in the order of the readout's columns.</param>
internal sealed record DynamicalSystem(
    bool IsMap,
    bool HasUnits,
    IReadOnlyList<State> States,
    IReadOnlyList<Variable> Controls,
    IReadOnlyList<Variable> Parameters,
    IReadOnlyList<Input> Inputs,
    IReadOnlyList<Output> Outputs)
{
    /// <summary>What the user should know of how the text was read.</summary>
    public IReadOnlyList<string> Notices { get; init; } = [];

    /// <summary>The names of the definitions, by their values. Null unless it is bound for printing.</summary>
    public IReadOnlyDictionary<Node, string>? Definitions { get; init; }

    public Graph Graph => States[0].Change.Graph;

    /// <summary>The controls, then the parameters.</summary>
    public IEnumerable<Variable> Variables => Controls.Concat(Parameters);

    /// <summary>The leaves of all right-hand sides, each once.</summary>
    public IEnumerable<Node> Leaves =>
        Node.InOrder(States.Select(state => state.Change)).Where(node => node.Op == Op.Leaf);

    public IEnumerable<StateSymbol> Delayed =>
        Leaves.Select(leaf => leaf.Symbol).OfType<StateSymbol>().Where(state => state.Delay > 0);

    public bool IsNoisy => Leaves.Any(leaf => leaf.Symbol is NoiseSymbol);

    public State StateNamed(string name) => States.First(state => state.Name == name);

    /// <summary>Whether an input enters the equations by this symbol: as a control, or as a state's past.</summary>
    public bool IsEntry(Symbol? symbol) =>
        symbol is ControlSymbol or StateSymbol { Delay: > 0 } && Inputs.Any(input => input.Name == symbol.Name);

    public string? UnitOf(Input input) => input.Kind == InputKind.Control
        ? Controls.First(control => control.Name == input.Name).Unit
        : StateNamed(input.Name).Unit;
}
