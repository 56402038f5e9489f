namespace Phynn.Equations;

/// <summary>Binds formulas to terms. A derived scope says what the user's names mean.</summary>
internal abstract class Scope(Algebra algebra)
{
    public Algebra Algebra { get; } = algebra;

    /// <summary>The user's names, for suggestions.</summary>
    protected abstract IEnumerable<string> Names { get; }

    /// <summary>What to do about a name that is unknown and like no other.</summary>
    protected abstract string UnknownRemedy(string name);

    public Term Bind(Formula formula) => Bind(formula.Syntax, formula.Source);

    public abstract bool Knows(string name);

    /// <summary>Whether a name means anything here, be it the user's or built in.</summary>
    public bool Understands(string name) => Knows(name) || name is "pi" or "π" || Functions.Names.Contains(name);

    /// <summary>The value of a name that the scope <see cref="Knows"/>.</summary>
    protected abstract Term Lookup(string name, Spot spot);

    /// <summary>The value of a signal at a time, or null if the name is no signal.</summary>
    protected virtual Term? Sample(CallSyntax call, SourceText source) => null;

    protected Term Bind(Syntax syntax, SourceText source)
    {
        var spot = new Spot(source, syntax.Offset);
        return syntax switch
        {
            NumberSyntax { Value: double.NaN } => throw spot.Error(
                "this number is malformed. Write it like 1.5 or 2e-3."),
            NumberSyntax number => Algebra.Number(number.Value, spot),
            NameSyntax { Name: "pi" or "π" } => Algebra.Number(Math.PI, spot),
            NameSyntax name => Knows(name.Name) ? Lookup(name.Name, spot) : throw Unknown(name.Name, spot),
            UnitSyntax unit => BindUnit(unit.Name, spot),
            SignedSyntax signed => Algebra.Negate(Bind(signed.Operand, source)),
            ChainSyntax { Links: [{ Operator: '^' }, ..] } tower => BindTower(tower, source),
            ChainSyntax chain => BindChain(chain, source),
            _ => Sample((CallSyntax)syntax, source) ?? BindCall((CallSyntax)syntax, source),
        };
    }

    private Term BindChain(ChainSyntax chain, SourceText source)
    {
        var term = Bind(chain.First, source);
        foreach (var link in chain.Links)
        {
            var operand = term.Node.IsConstant && link.Operator is '*' or '/' ? AsUnit(link) : link.Operand;
            term = Algebra.Apply(link.Operator, term, Bind(operand, source), new Spot(source, link.Offset));
        }

        return term;
    }

    // A unit may also follow a number and an operator, as in "0.5/ns". But "2*s" is more likely an undeclared name.
    private Syntax AsUnit(Link link) => link.Operand switch
    {
        NameSyntax name when !Knows(name.Name) && Units.Find(name.Name) is not null
            && (name.Name != "s" || link.Operator == '/') =>
            new UnitSyntax(name.Offset, name.Name),
        ChainSyntax { First: NameSyntax, Links: [{ Operator: '^' }] } power =>
            power with { First = AsUnit(link with { Operand = power.First }) },
        var other => other,
    };

    // From the right, and a sign covers all that follows it: a^-b^c is a^(-(b^c)).
    private Term BindTower(ChainSyntax tower, SourceText source)
    {
        Term? exponent = null;
        for (var i = tower.Links.Count - 1; i >= 0; i--)
        {
            var link = tower.Links[i];
            var term = Bind(link.Operand, source);
            if (exponent is not null)
            {
                term = Algebra.Apply('^', term, exponent, new Spot(source, tower.Links[i + 1].Offset));
            }

            exponent = link.Negated ? Algebra.Negate(term) : term;
        }

        return Algebra.Apply('^', Bind(tower.First, source), exponent!, new Spot(source, tower.Links[0].Offset));
    }

    private Term BindUnit(string name, Spot spot)
    {
        var unit = Units.Find(name) ?? throw spot.Error(Understands(name)
            ? $"an operator is missing before '{name}'. Write a product with '*'."
            : name is "i" or "j" ? "there are no complex numbers. Write the real and imaginary parts as two states."
            : $"unknown unit '{name}'. The units are {Units.List}; write any other quantity as a plain number.");
        Algebra.Dimensions.HasUnits |= unit.TimeDimension != 0;
        return new Term(Algebra.Graph.Constant(unit.Scale), Shape.Scalar, Dimension.Of(unit.TimeDimension));
    }

    private Term BindCall(CallSyntax call, SourceText source)
    {
        var spot = new Spot(source, call.Offset);
        if (Functions.Names.Contains(call.Name))
        {
            return call.Square
                ? throw spot.Error($"a function takes round brackets. Write {call.Name}(...).")
                : Functions.Apply(Algebra, call.Name, [.. call.Arguments.Select(x => Bind(x, source))], spot);
        }

        if (Knows(call.Name) || call.Name is "pi" or "π")
        {
            throw spot.Error(call.Square
                ? $"'{call.Name}' cannot be indexed. Arrays are used whole; to pick elements, multiply by a matrix."
                : $"'{call.Name}' is not a function or a state. For a product, write {call.Name}*(...).");
        }

        var suggestion = Spelling.Suggest(call.Name, Functions.Names.Concat(Names));
        var first = call.Arguments[0] is ChainSyntax chain ? chain.First : call.Arguments[0];
        var isSignal = first is NameSyntax { Name: "t" or "n" };
        throw spot.Error(
            isSignal && suggestion == "" ? $"unknown name '{call.Name}'. {UnknownRemedy(call.Name)}"
            : suggestion == ""
                ? $"unknown function '{call.Name}'. The functions are {string.Join(", ", Functions.Names)}."
            : $"unknown {(isSignal ? "name" : "function")} '{call.Name}'.{suggestion}");
    }

    private InputException Unknown(string name, Spot spot) => spot.Error(
        Functions.Names.Contains(name) ? $"'{name}' is a function. Give it an argument: {name}(x)."
        : Spelling.Suggest(name, Names.Append("pi")) is { Length: > 0 } suggestion
            ? $"unknown name '{name}'.{suggestion}"
        : name != "s" && Units.Find(name) is not null
            ? $"the unit '{name}' needs a number before it. Write (1 {name})."
        : $"unknown name '{name}'. {UnknownRemedy(name)}");
}
