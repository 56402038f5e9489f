namespace Phynn.Studies.Sweeps;

/// <summary>
/// The mean of a measurement over seeds, and its sample standard deviation: zero for one seed, NaN for none.
/// </summary>
internal readonly record struct Scores(double Mean, double Spread, int Count)
{
    public static string Name(TaskKind task) => task == TaskKind.Classification ? "accuracy" : "NRMSE";

    /// <summary>Summarises the values that exist and are finite.</summary>
    public static Scores Of(IEnumerable<double?> values)
    {
        double[] found = [.. values.OfType<double>().Where(double.IsFinite)];
        if (found.Length == 0)
        {
            return new Scores(double.NaN, double.NaN, 0);
        }

        var mean = found.Average();
        var squares = found.Sum(value => (value - mean) * (value - mean));
        return new Scores(mean, Math.Sqrt(squares / Math.Max(found.Length - 1, 1)), found.Length);
    }

    public override string ToString() => Count switch
    {
        0 => "none",
        1 => FormattableString.Invariant($"{Mean:F4}"),
        _ => FormattableString.Invariant($"{Mean:F4} ± {Spread:F4}"),
    };
}
