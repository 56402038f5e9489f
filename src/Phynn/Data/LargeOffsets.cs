using System.Globalization;

namespace Phynn.Data;

/// <summary>
/// What is subtracted in float64 from a column that varies only in its last digits, so that a float can hold the rest.
/// Examples, scores and weights are all without it. It is added again wherever a user sees them.
/// </summary>
/// <param name="Inputs">For each feature of a row. Most are 0.</param>
/// <param name="Targets">For each target.</param>
internal sealed record LargeOffsets(double[] Inputs, double[] Targets)
{
    public static LargeOffsets None { get; } = new([], []);

    public static bool AreSame(LargeOffsets? first, LargeOffsets? second) =>
        (first ?? None).Inputs.SequenceEqual((second ?? None).Inputs)
        && (first ?? None).Targets.SequenceEqual((second ?? None).Targets);

    /// <summary>The sum, without the digits that neither part has.</summary>
    public static double Sum(double offset, float rest)
    {
        var invariant = CultureInfo.InvariantCulture;
        var sum = offset + double.Parse(rest.ToString(invariant), invariant);
        return Math.Abs(rest) > 1e-10 * Math.Abs(offset) ? Rounding.ToDigits(sum, 15) : sum;
    }
}
