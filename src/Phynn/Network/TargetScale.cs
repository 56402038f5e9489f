using Phynn.Data;

namespace Phynn.Network;

/// <summary>
/// Regression learns targets of zero mean and unit spread, so that one set of rates suits any unit. Saved weights
/// have this scale folded in. Classes have none.
/// </summary>
internal sealed record TargetScale(double[] Mean, double[] Spread)
{
    public static TargetScale None(int outputs) => new(new double[outputs], [.. Enumerable.Repeat(1.0, outputs)]);

    public static TargetScale Of(Examples examples, int outputs)
    {
        examples = examples.Targeted();
        if (examples.Targets is not { } targets)
        {
            return None(outputs);
        }

        var moments = new Examples(targets, examples.Count, outputs).Moments;
        return new TargetScale(
            moments.Mean, [.. moments.Variance.Select(variance => variance > 0 ? Math.Sqrt(variance) : 1)]);
    }

    public float Standardise(float target, int output) => (float)((target - Mean[output]) / Spread[output]);

    public float Restore(float score, int output) => (float)((score * Spread[output]) + Mean[output]);

    /// <summary>From a readout for standard targets to one for the targets' own units.</summary>
    public Weights Fold(Weights weights) => weights with
    {
        Readout = ByOutput(weights.Readout, (weight, output) => (float)(weight * Spread[output])),
        Bias = [.. weights.Bias.Select((bias, output) => AsWide(bias, (bias * Spread[output]) + Mean[output]))],
    };

    public Weights Unfold(Weights weights) => weights with
    {
        Readout = ByOutput(weights.Readout, (weight, output) => (float)(weight / Spread[output])),
        Bias = [.. weights.Bias.Select((bias, output) => AsWide(bias, (bias - Mean[output]) / Spread[output]))],
    };

    private static double AsWide(double before, double after) => before == (float)before ? (float)after : after;

    private float[] ByOutput(float[] matrix, Func<float, int, float> convert)
    {
        var columns = matrix.Length / Mean.Length;
        return [.. matrix.Select((value, i) => convert(value, i / columns))];
    }
}
