using System.Globalization;

namespace Phynn.Runs.Checks;

internal static class ScoreText
{
    /// <summary>Four decimals, or two digits of a score that those would show as nothing.</summary>
    public static string Show(double score) =>
        score.ToString(score is > 0 and < 0.001 ? "0.0e0" : "0.0000", CultureInfo.InvariantCulture);
}
