namespace Phynn.Equations;

/// <summary>Makes the controls and parameters that a system uses, each with its inferred unit.</summary>
internal sealed class UsedVariables(SystemOutline outline, EquationScope scope)
{
    /// <param name="symbols">What the equations and the outputs read.</param>
    /// <param name="symbolic">Whether fixed numbers are kept too.</param>
    public (List<Variable> Controls, List<Variable> Parameters) Build(List<Symbol> symbols, bool symbolic)
    {
        // Both parts of a complex value are kept, even if the equations read only one.
        var names = symbols.Select(symbol => Term.WholeName(symbol.Name)).ToHashSet();
        var used = outline.Parts.Values.Where(variable => names.Contains(Term.WholeName(variable.Name))).ToList();
        if (used.Sum(variable => (long)(variable.Shape?.Size ?? 0)) > Limits.Elements)
        {
            var largest = used.MaxBy(variable => variable.Shape?.Size ?? 0)!;
            throw Spot.Error(
                largest.Place,
                $"the arrays hold more than the limit of {Limits.Elements} elements. Make '{largest.Name}' smaller.");
        }

        var (controls, parameters) = (new List<Variable>(), new List<Variable>());
        foreach (var variable in used.Where(variable => symbolic || variable.FixedValue is null))
        {
            var unit = PowersOf(variable);
            var size = variable.Typical > 0 || unit.IsPlain ? 1 : UsualSize(unit, used);
            (variable.Role == Role.Control ? controls : parameters).Add(variable.ToVariable(unit, size));
        }

        return (controls, parameters);
    }

    private Powers PowersOf(Declared variable) =>
        scope.Algebra.Dimensions.ValueOf(scope[Term.WholeName(variable.Name)].Dimension) ?? Powers.Plain;

    // A power of the system's shortest time, or else the smallest other value with this unit.
    private double UsualSize(Powers unit, List<Declared> used) => unit.OfTimeAlone is { } power
        ? Math.Pow(used.Min(variable => variable.TimeScale) ?? 1, power)
        : used.Concat(outline.States.Values.Where(state => scope.HasState(state.Name)))
            .Where(other => other.Typical > 0 && PowersOf(other).Matches(unit))
            .Min(other => (double?)other.Typical) ?? 1;
}
