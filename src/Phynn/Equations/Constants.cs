namespace Phynn.Equations;

/// <summary>The value of a constant expression.</summary>
/// <param name="Value">In seconds to the power of its dimension.</param>
/// <param name="TimeDimension">Null for a bare zero, which suits any unit.</param>
/// <param name="HasUnits">Whether a unit of time went into it.</param>
/// <param name="Trained">A trained parameter whose starting value went into it.</param>
internal sealed record Quantity(double Value, double? TimeDimension, bool HasUnits, string? Trained);

/// <summary>Evaluates constant expressions of the parameters, which may use one another in any order.</summary>
internal sealed class Constants
{
    private readonly Dictionary<string, Declaration> parameters = [];
    private readonly Dictionary<string, Formula> formulas = [];
    private readonly Dictionary<string, Quantity> values = [];

    public Constants(IReadOnlyList<Declaration> parameters)
    {
        foreach (var parameter in parameters)
        {
            this.parameters[parameter.Name] = parameter;
        }
    }

    /// <summary>
    /// A number, in seconds if it has a unit. The dimension is 1 for a time, −1 for a rate, or null for any.
    /// </summary>
    public static double Evaluate(
        SourceText text,
        IReadOnlyList<Declaration> parameters,
        double? expectedTimeDimension) =>
        new Constants(parameters).Evaluate(text, expectedTimeDimension);

    public double Evaluate(SourceText text, double? expectedTimeDimension)
    {
        var quantity = Evaluate(text);
        if (expectedTimeDimension is { } expected && quantity.TimeDimension is { } found
            && Math.Abs(found - expected) > Dimension.Tolerance)
        {
            var remedy = expected switch
            {
                0 => "Leave the unit out, or give the system's own times and rates their units too.",
                -1 => "Give it a unit, such as \"2 kHz\" or \"0.5/ns\".",
                _ => "Give it a unit, such as \"15.9 us\".",
            };
            throw Spot.Error(
                text.Place,
                $"the units do not match: {Spot.Quote(text.Text)} is {Units.Describe(found)}, "
                + $"but must be {Units.Describe(expected)}. {remedy}");
        }

        return quantity.Value;
    }

    public Quantity Evaluate(SourceText text)
    {
        var formula = ExpressionText.Parse(text);
        Prepare(formula.Syntax.Names());
        return Compute(formula);
    }

    /// <summary>The value that a parameter declares: of each element, and before any random part.</summary>
    public Quantity ValueOf(string parameter)
    {
        Prepare([parameter]);
        return values[parameter];
    }

    private void Prepare(IEnumerable<string> names)
    {
        foreach (var name in DependencyOrder.Of(names, FormulaOf))
        {
            values[name] = Compute(formulas[name]);
        }
    }

    private Formula? FormulaOf(string name)
    {
        if (values.ContainsKey(name) || !parameters.TryGetValue(name, out var parameter))
        {
            return null;
        }

        if (!formulas.TryGetValue(name, out var formula))
        {
            formulas[name] = formula = ExpressionText.Parse(parameter.Value ?? new SourceText("0", parameter.Place));
        }

        return formula;
    }

    private Quantity Compute(Formula formula)
    {
        var scope = new ConstantScope(this);
        var term = scope.Bind(formula);
        var dimensions = scope.Algebra.Dimensions;
        scope.Algebra.CheckConstants();
        dimensions.ThrowIfMismatched();
        if (scope.Algebra.ShapeFault is { } fault)
        {
            throw fault;
        }

        // Zero times a unit, as in "0 ms", keeps that unit.
        var dimension = dimensions.ValueOf(term.Dimension)
            ?? (dimensions.HasUnits && term.Dimension.Known != 0 ? term.Dimension.Known : null);
        dimension ??= term.Node.Is(0) ? null : 0;
        return new Quantity(term.Node.Value, dimension, dimensions.HasUnits, scope.Trained);
    }

    private sealed class ConstantScope(Constants constants) : Scope(new Algebra(new Dictionary<string, Declared>()))
    {
        public string? Trained { get; private set; }

        protected override IEnumerable<string> Names => constants.parameters.Keys;

        public override bool Knows(string name) => constants.parameters.ContainsKey(name);

        protected override string UnknownRemedy(string name) =>
            "Only numbers, units, pi and the [parameters] can be used here.";

        protected override Term Lookup(string name, Spot spot)
        {
            var parameter = constants.parameters[name];
            if (parameter.Shape.Count > 0 || parameter.Elements is not null || parameter.Spread is not null)
            {
                throw spot.Error(
                    $"'{name}' is an array or is random, but one fixed number is needed here. "
                    + "Use it in the equations instead.");
            }

            var quantity = constants.values[name];
            Trained ??= parameter.Train == true ? name : quantity.Trained;
            Algebra.Dimensions.HasUnits |= quantity.HasUnits;
            var dimension = quantity.TimeDimension is { } known ? Dimension.Of(known) : Dimension.Free();
            return new Term(Algebra.Graph.Constant(quantity.Value), Shape.Scalar, dimension);
        }
    }
}
