namespace Phynn.Data;

/// <summary>
/// The linear part of a forecast, w·x + bias, which goes past the device. The readout adds a correction to it.
/// </summary>
/// <param name="Weights">[output][feature], for the values as they stand in the file.</param>
/// <param name="Bias">For each output.</param>
internal sealed record Shortcut(double[] Weights, double[] Bias)
{
    /// <summary>The forecast that repeats each target's latest value, if the inputs hold them all.</summary>
    public static Shortcut? LastValue(DataSchema schema)
    {
        if (schema.LastValue(0) is null)
        {
            return null;
        }

        var shortcut = new Shortcut(new double[schema.Outputs * schema.Features], new double[schema.Outputs]);
        for (var output = 0; output < schema.Outputs; output++)
        {
            if (schema.LastValue(output) is not { } feature)
            {
                return null;
            }

            shortcut.Weights[(output * schema.Features) + feature] = 1;
        }

        return shortcut;
    }

    /// <summary>[example][output].</summary>
    public float[] Predict(Examples examples) => Add(examples, new float[examples.Count * Bias.Length], 1);

    /// <summary>The same examples, with what this leaves of their targets.</summary>
    public Examples Residuals(Examples examples) =>
        examples.WithTargets(null, Add(examples, [.. examples.Targets!], -1));

    /// <summary>Adds so many times its forecasts to values, [example][output], and returns them.</summary>
    public float[] Add(Examples examples, float[] values, double times)
    {
        var x = new float[examples.Features];
        for (var example = 0; example < examples.Count; example++)
        {
            examples.Read(example, x);
            for (var output = 0; output < Bias.Length; output++)
            {
                var sum = Bias[output];
                for (var j = 0; j < x.Length; j++)
                {
                    sum += Weights[(output * x.Length) + j] * x[j];
                }

                ref var value = ref values[(example * Bias.Length) + output];
                value = (float)(value + (times * sum));
            }
        }

        return values;
    }
}
