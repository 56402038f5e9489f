namespace Phynn.Runs.Checks;

/// <summary>A stream's memory capacity and its curve, as text.</summary>
internal static class MemoryListing
{
    private const int MostLines = 16;
    private const int LongestBar = 40;

    public static IEnumerable<string> Lines(double[] curve, int samples)
    {
        yield return FormattableString.Invariant($"{curve.Sum():0.0} rows, of at most {samples}");
        yield return " lag  squared correlation";
        var stride = (curve.Length + MostLines - 1) / MostLines;
        for (var lag = 0; lag < curve.Length; lag += stride)
        {
            var bar = new string('#', (int)Math.Round(LongestBar * curve[lag]));
            yield return FormattableString.Invariant($"{lag,4}  {curve[lag]:0.000}  {bar}").TrimEnd();
        }
    }
}
