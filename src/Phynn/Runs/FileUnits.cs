using Phynn.Data;
using Phynn.Network;

namespace Phynn.Runs;

/// <summary>
/// A model's constants for values as they stand in the data's file. Its own lack the data's large offsets, and so
/// these are float64 where there are any.
/// </summary>
internal static class FileUnits
{
    public static Array Offset(Architecture architecture) => architecture.Schema.Offsets is null
        ? architecture.Scaling.Offset
        : architecture.Scaling.Offset.Select((offset, j) => offset + architecture.Schema.OffsetOfFeature(j)).ToArray();

    public static Array Bias(Model model) => model.Architecture.Schema.Offsets is null
        ? model.Weights.NarrowestBias
        : Bias(model.Weights.Bias, model.Architecture.Schema, 1);

    /// <summary>With the targets' offsets added so many times.</summary>
    public static double[] Bias(double[] bias, DataSchema schema, int times) =>
        [.. bias.Select((value, output) => value + (times * schema.OffsetOfTarget(output)))];

    /// <summary>w·(x − offset) + b = w·x + (b − w·offset). With −1 times, the other way.</summary>
    public static Shortcut Of(Shortcut shortcut, DataSchema schema, int times = 1)
    {
        double Product(int output) => Enumerable.Range(0, schema.Features)
            .Sum(j => shortcut.Weights[(output * schema.Features) + j] * schema.OffsetOfFeature(j));
        return shortcut with { Bias = [.. shortcut.Bias.Select((bias, output) => bias - (times * Product(output)))] };
    }
}
