using Phynn.Data;

namespace Phynn;

/// <summary>A copy of some examples of a data set, in their order.</summary>
public sealed class ExampleArrays
{
    internal ExampleArrays(Examples examples, DataSchema schema, string place)
    {
        var features = examples.Features;
        Count = examples.Count;
        Inputs = new float[MemoryLimit.RequireArray(
            (double)Count * features, sizeof(float), $"{place}: a copy of the examples", "Set data.test_limit.")];
        for (var i = 0; i < Count; i++)
        {
            examples.Read(i, Inputs.AsSpan(i * features, features));
        }

        Labels = examples.Labels?.ToArray();
        Targets = examples.Targets?.ToArray();
        schema.ShiftInputs(Inputs, 1);
        schema.RestoreTargets(Targets);
    }

    /// <summary>The number of examples.</summary>
    public int Count { get; }

    /// <summary>
    /// [example][feature], before scaling, as <c>Model.Predict</c> takes them. Windows are cut, categories are ones and
    /// zeros, and missing values are filled in.
    /// </summary>
    public float[] Inputs { get; }

    /// <summary>Each example's index into <see cref="DataDescription.Classes"/>. Null for regression.</summary>
    /// <remarks>It is −1 for a stream's row that lacks its label.</remarks>
    public int[]? Labels { get; }

    /// <summary>[example][output], in their own units. Null for classification.</summary>
    /// <remarks>A target that a stream's row lacks is NaN.</remarks>
    public float[]? Targets { get; }
}
