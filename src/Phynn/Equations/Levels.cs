namespace Phynn.Equations;

/// <summary>Evaluates a value of a system's inputs or outputs, in base units. A unit must be their own.</summary>
internal static class Levels
{
    public static double OfInputs(SourceText level, SystemText text, DynamicalSystem system) =>
        Of(level, text, system.Inputs.Select(input => (input.Name, system.UnitOf(input))));

    public static double OfOutputs(SourceText level, SystemText text, DynamicalSystem system) =>
        Of(level, text, system.Outputs.Select(output => (output.Name, output.Unit)));

    private static double Of(SourceText level, SystemText text, IEnumerable<(string Name, string? Unit)> signals)
    {
        var constants = new Constants(text.Parameters);
        if (constants.Evaluate(level) is { IsBare: false, Powers: { } powers } quantity
            && quantity.Met.HasFlag(UnitKinds.Other)
            && signals.FirstOrDefault(signal => signal.Unit != UnitNames.Write(powers)) is ({ } name, var unit))
        {
            throw Spot.Error(
                level.Place,
                $"the units do not match: {Spot.Quote(level.Text)} is {Units.Describe(powers)}, but "
                + $"{Spot.Quote(name)} {(unit is null ? "has no unit" : $"is in {unit}")}.");
        }

        return constants.Evaluate(level, null);
    }
}
