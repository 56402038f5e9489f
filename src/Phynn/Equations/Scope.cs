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
    public bool Understands(string name) =>
        Knows(name) || name is "pi" or "π" or "i" || Functions.Find(name) is not null;

    /// <summary>The value of a name that the scope <see cref="Knows"/>.</summary>
    protected abstract Term Lookup(string name, Spot spot);

    /// <summary>The value of a signal at a time, or null if the name is no signal.</summary>
    protected virtual Term? Sample(CallSyntax call, SourceText source) => null;

    /// <summary>The integral of a term from the start until now.</summary>
    protected abstract Term Integrate(Term integrand, Spot spot);

    /// <summary>Whether the name of a unit, straight after a number, means that unit.</summary>
    protected abstract bool TakesAsUnit(string name, Spot spot);

    /// <summary>Whether a number may be divided by this unit without its own number, as in "0.5/V".</summary>
    protected abstract bool DividesBy(string unit, double number);

    protected Term Bind(Syntax syntax, SourceText source)
    {
        var spot = new Spot(source, syntax.Offset);
        return syntax switch
        {
            NumberSyntax { Value: double.NaN } => throw spot.Error(
                "this number is malformed. Write it like 1.5 or 2e-3."),
            NumberSyntax number => Algebra.Number(number.Value, spot),
            NameSyntax { Name: "pi" or "π" } => Algebra.Number(Math.PI, spot),
            NameSyntax { Name: "i" } when !Knows("i") => Algebra.Number(0, 1, Dimension.None),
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
            var followsNumber = term.Node.IsConstant && link.Operator is '*' or '/';
            var operand = followsNumber ? AsUnit(link, term) : link.Operand;
            term = Algebra.Apply(link.Operator, term, Bind(operand, source), new Spot(source, link.Offset));
        }

        return term;
    }

    // A unit may also follow a number and an operator, as in "0.5/ns". But "2*s" is more likely an undeclared name.
    private Syntax AsUnit(Link link, Term number) => link.Operand switch
    {
        NameSyntax name when !Knows(name.Name) && (UnitNames.IsTiming(name.Name)
            ? name.Name != "s" || link.Operator == '/'
            : link.Operator == '/' && DividesBy(name.Name, number.Node.Value)) =>
            new UnitSyntax(name.Offset, name.Name),
        ChainSyntax { First: NameSyntax, Links: [{ Operator: '^' }] } power =>
            power with { First = AsUnit(link with { Operand = power.First }, number) },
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
        if (name is "i" or "j" && !Knows(name))
        {
            return Algebra.Number(0, 1, Dimension.None);
        }

        if (UnitNames.Find(name) is not { } unit || !TakesAsUnit(name, spot))
        {
            throw spot.Error(
                Understands(name) ? $"an operator is missing before '{name}'. Write a product with '*'."
                : name is "dB" or "dBm" or "degC" ? $"'{name}' is not a multiple of a unit. Give a plain ratio, W or K."
                : $"unknown unit '{name}'. The units are {UnitNames.List}.");
        }

        Algebra.Dimensions.Met |= unit.Powers.OfTimeAlone switch
        {
            0 => UnitKinds.None,
            null => UnitKinds.Other,
            _ => UnitKinds.Time,
        };
        return new Term(Algebra.Graph.Constant(unit.Scale), Shape.Scalar, Dimension.Of(unit.Powers));
    }

    private Term BindCall(CallSyntax call, SourceText source)
    {
        var spot = new Spot(source, call.Offset);
        if (Functions.Find(call.Name) is { } function)
        {
            if (call.Square)
            {
                throw spot.Error($"a function takes round brackets. Write {call.Name}(...).");
            }

            Functions.CheckCount(function, call.Arguments.Count, spot);
            Term[] arguments = [.. call.Arguments.Select(x => Bind(x, source))];
            return function == "integral"
                ? Integrate(arguments[0], spot)
                : Functions.Apply(Algebra, function, arguments, spot);
        }

        if (call.Name.EndsWith('\'') || (call.Name is "d" or "dt" && !Knows(call.Name)))
        {
            throw Unknown(call.Name, spot);
        }

        if (Knows(call.Name) || call.Name is "pi" or "π" or "i")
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
        : name.EndsWith('\'') ? $"{name} is not known. {UnknownRemedy(name)}"
        : name is "d" or "dt" && spot.Source.Text.Contains("/dt", StringComparison.Ordinal)
            ? $"unknown name '{name}'. Write a derivative of one state as dx/dt, and multiply that of a product out."
        : name == "e" && spot.Source.Text.Contains("e^", StringComparison.Ordinal)
            ? "unknown name 'e'. Write the exponential as exp(x)."
        : Spelling.Suggest(name, Names.Append("pi")) is { Length: > 0 } suggestion
            ? $"unknown name '{name}'.{suggestion}"
        : (UnitNames.IsTiming(name) ? name != "s" : name.Length > 1 && UnitNames.Find(name) is not null)
            ? $"unknown name '{name}'. As a unit, it needs a number before it: (1 {name})."
        : name == "j" ? $"unknown name 'j'. The imaginary unit is i. {UnknownRemedy(name)}"
        : $"unknown name '{name}'. {UnknownRemedy(name)}");
}
