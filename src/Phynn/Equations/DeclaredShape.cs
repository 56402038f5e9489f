namespace Phynn.Equations;

/// <summary>Evaluates the shape of a declaration, and checks it against its list of values and the limits.</summary>
internal sealed class DeclaredShape(Declaration declaration, Role role)
{
    private string Name => declaration.Name;

    private Place Place => declaration.Place;

    /// <summary>Null if the declaration gives none.</summary>
    public Shape? Read(Constants constants)
    {
        int[] lengths = declaration.Shape.Count == 0 && declaration.Elements is { } listed
            ? [CheckLength(listed.Count, Place)]
            : [.. declaration.Shape.Select(text => CheckLength(constants.Evaluate(text, 0), text.Place))];
        if (lengths.Length == 0)
        {
            return null;
        }

        if (lengths.Length > (role == Role.State ? 1 : 2))
        {
            throw Spot.Error(
                Place,
                $"the shape of '{Name}' has {lengths.Length} lengths. A state takes one, and a matrix two.");
        }

        if (lengths is [var rows, var columns] && (long)rows * columns > Limits.Elements)
        {
            throw Spot.Error(
                Place,
                $"'{Name}' has {(long)rows * columns} elements, past the limit of {Limits.Elements}. "
                + "Make it smaller.");
        }

        var shape = new Shape(lengths[0], lengths.Length == 2 ? lengths[1] : 0);
        return declaration.Elements is { } elements && elements.Count != shape.Size
            ? throw Spot.Error(
                Place,
                $"'{Name}' is {shape}, but {elements.Count} values are listed. "
                + $"Give {shape.Size}, or change its shape.")
            : shape;
    }

    private int CheckLength(double length, Place place) =>
        Math.Round(length) is >= 1 and <= Limits.ArrayLength and var whole && Math.Abs(length - whole) < 1e-9
            ? (int)whole
            : throw Spot.Error(
                place,
                $"'{Name}' has the length {Units.Format(length)}. "
                + $"Give a whole number from 1 to the limit of {Limits.ArrayLength}.");
}
