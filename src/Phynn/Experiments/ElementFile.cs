using Phynn.Equations;
using Phynn.Formats;

namespace Phynn.Experiments;

/// <summary>Reads the elements of a vector or a matrix from a file of their own.</summary>
internal static class ElementFile
{
    /// <summary>A 1024 × 1024 matrix.</summary>
    public const int MostElements = 1 << 20;

    public static TomlValue Read(string path, Place place)
    {
        var array = NumericTable.Read(path).Array.Squeeze();
        if (array.IsText || array.Shape.Length > 2 || array.Length is 0 or > MostElements)
        {
            throw Spot.Error(
                place, $"{path} holds {array.ShapeText}. Give a vector or a matrix of up to {MostElements} numbers.");
        }

        var numbers = array.ToDoubles();
        if (Array.FindIndex(numbers, number => !double.IsFinite(number)) is >= 0 and var bad)
        {
            throw Spot.Error(place, $"element {bad + 1} of {path} is {numbers[bad]}. Give finite numbers.");
        }

        var items = Array.ConvertAll(numbers, number => TomlValue.Of(number, place));
        return TomlValue.Of(
            array.Shape is [_, var columns] ? [.. items.Chunk(columns).Select(row => TomlValue.Of(row, place))] : items,
            place);
    }
}
