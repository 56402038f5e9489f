namespace Phynn.Equations;

/// <summary>
/// The names of a system and what each one is: parsed, evaluated and free of clashes, but not yet bound.
/// </summary>
internal sealed class SystemOutline
{
    private readonly Dictionary<string, (string What, Place Place)> claimed = [];

    /// <param name="text">The system's text.</param>
    /// <param name="seed">Fixes the random start of what is trained.</param>
    /// <param name="deviceSeed">Fixes the random values that stay as they are.</param>
    public SystemOutline(SystemText text, long seed, long deviceSeed)
    {
        var variables = text.Parameters.Concat(text.Controls).Select(declaration => declaration.Name).ToHashSet();
        var statements = Statement.ParseAll(text.Equations, variables);
        Equations = statements.FindAll(statement => statement.Kind != StatementKind.Definition);
        CheckEquations(text.Equations.Place);
        var declarations = text.Parameters.Concat(text.Controls).Concat(text.States);
        if (declarations.ElementAtOrDefault(Limits.Declarations) is { } extra)
        {
            throw Spot.Error(
                extra.Place,
                $"there are more than the limit of {Limits.Declarations} declarations. Gather them into arrays.");
        }

        foreach (var statement in statements)
        {
            var what = statement.Kind == StatementKind.Definition ? "a definition" : "a state";
            Claim(statement.Name, what, statement.Spot.Place);
        }

        var constants = new Constants(text.Parameters);
        Declared Evaluate(Declaration declaration, Role role) => new(declaration, role, constants, seed, deviceSeed);

        foreach (var declaration in text.Parameters)
        {
            Claim(declaration.Name, "a parameter", declaration.Place);
            Variables.Add(declaration.Name, Evaluate(declaration, Role.Parameter));
        }

        foreach (var declaration in text.Controls)
        {
            Claim(declaration.Name, "a control", declaration.Place);
            Variables.Add(declaration.Name, Evaluate(declaration, Role.Control));
        }

        foreach (var declaration in text.States)
        {
            var name = Letters.PlainPrimes(declaration.Name);
            CheckName(name.TrimEnd('\''), declaration.Place);
            States[name] = Evaluate(declaration with { Name = name }, Role.State);
        }

        foreach (var declared in Variables.Values.Concat(States.Values))
        {
            HasOtherUnits |= declared.Met.HasFlag(UnitKinds.Other);
            foreach (var part in declared.Parts.Where(part => part.Role != Role.State))
            {
                Parts.Add(part.Name, part);
            }
        }

        var definitions = statements
            .Where(statement => statement.Kind == StatementKind.Definition)
            .ToDictionary(statement => statement.Name);
        Definitions = DependencyOrder.Of(definitions.Keys, name => definitions.GetValueOrDefault(name)?.Right)
            .ConvertAll(name => definitions[name]);
    }

    public bool IsMap => Equations[0].Kind == StatementKind.Map;

    /// <summary>The name of the time: t, or a map's n.</summary>
    public string Clock => IsMap ? "n" : "t";

    public List<Statement> Equations { get; }

    /// <summary>Each after those that it uses.</summary>
    public List<Statement> Definitions { get; }

    /// <summary>The parameters and the controls.</summary>
    public OrderedDictionary<string, Declared> Variables { get; } = [];

    /// <summary>The same, with each complex one as its two parts.</summary>
    public OrderedDictionary<string, Declared> Parts { get; } = [];

    /// <summary>Whether any declaration has a unit that is not one of time.</summary>
    public bool HasOtherUnits { get; }

    /// <summary>The states that [states] declares.</summary>
    public Dictionary<string, Declared> States { get; } = [];

    public static bool IsNoise(string name) =>
        name is "xi" or "ξ"
        || (name.Split('_') is ["xi" or "ξ", { Length: > 0 } number] && number.All(char.IsAsciiDigit));

    public bool Declares(string name) => claimed.ContainsKey(name);

    /// <summary>How a state's equation begins.</summary>
    public string LeftSide(string state) => IsMap ? $"{state}[n+1]" : $"d{state}/dt";

    private static void CheckName(string name, Place place)
    {
        if (!ExpressionText.IsName(name))
        {
            throw Spot.Error(
                place,
                $"{Spot.Quote(name)} cannot be a name. "
                + $"Start with a letter, and use up to {Limits.NameLength} letters, digits and underscores.");
        }
    }

    private void CheckEquations(Place place)
    {
        if (Equations.Count == 0)
        {
            throw Spot.Error(
                place,
                "there is no equation for a state. Write one, such as 'dr/dt = -r + u' or 'r[n+1] = tanh(r)'.");
        }

        if (Equations.Count > Limits.States)
        {
            throw Equations[Limits.States].Spot.Error(
                $"there are more than the limit of {Limits.States} equations. Write many like states as one array.");
        }

        if (Equations.Find(equation => equation.Kind != Equations[0].Kind) is { } odd)
        {
            throw odd.Spot.Error(
                "differential equations and maps cannot be mixed. "
                + "Write every state as dr/dt, or every one as r[n+1].");
        }
    }

    private void Claim(string name, string what, Place place)
    {
        CheckName(name, place);
        if (name == Clock || name is "pi" or "π" || IsNoise(name))
        {
            throw Spot.Error(place, $"'{name}' is built in, so it cannot be {what}. Choose another name.");
        }

        if (claimed.TryGetValue(name, out var first))
        {
            throw Spot.Error(place, (what, first.What) switch
            {
                ("a state", "a state") =>
                    $"the state '{name}' has two equations; the first is at {first.Place}. Keep one.",
                _ =>
                    $"'{name}' is {what} here, but already {first.What} at {first.Place}. "
                    + "Rename or remove one of them.",
            });
        }

        claimed[name] = (what, place);
    }
}
