using Phynn.Data;
using Phynn.Network;

namespace Phynn.Training;

/// <summary>
/// The device's part in a forecast that has a <see cref="Shortcut"/>. It learns what the shortcut leaves, from all but
/// the end of the training part. That end then says what share of its answer to trust, so that a device which has
/// learned noise, or meets values beyond those it knows, cannot spoil the forecast.
/// </summary>
internal sealed class Correction
{
    private const double HeldShare = 0.15;
    private const int MostHeld = 1000;
    private const int FewestHeld = 8;

    // In standard errors: a share nearer to 0 than this may be luck.
    private const double Significant = 2;

    private const string StateName = "correction_share";

    private readonly Shortcut shortcut;
    private readonly int outputs;

    private Correction(Shortcut shortcut, Examples train)
    {
        (this.shortcut, outputs) = (shortcut, shortcut.Bias.Length);
        var taught = train.Count - Math.Min(MostHeld, (int)(HeldShare * train.Count));
        Lessons = shortcut.Residuals(train.First(taught));
        Held = train.Slice(taught, train.Count - taught);
        Shares = [.. Enumerable.Repeat(1f, outputs)];
        var (left, whole) = (TargetScale.Of(Lessons, outputs).Spread, TargetScale.Of(train, outputs).Spread);
        Remainder = left.Zip(whole, (part, all) => Math.Min(1, part / all)).Average();
    }

    /// <summary>The examples to learn from, with the shortcut's residuals as their targets.</summary>
    public Examples Lessons { get; }

    public Examples Held { get; }

    /// <summary>The shortcut's NRMSE in training, which turns that of the lessons into the forecast's.</summary>
    public double Remainder { get; }

    /// <summary>For each output, from 0 to 1.</summary>
    private float[] Shares { get; set; }

    public static Correction? Of(TrainingJob job) =>
        job.Architecture.Shortcut is { } shortcut ? new Correction(shortcut, job.Train) : null;

    /// <summary>The scale that restores only the trusted share of a score.</summary>
    public TargetScale Trusted(TargetScale scale) => new(
        [.. scale.Mean.Select((mean, output) => mean * Shares[output])],
        [.. scale.Spread.Select((spread, output) => spread * Shares[output])]);

    /// <summary>Sets the shares, from the forecasts of <see cref="Held"/> with the device's whole answer.</summary>
    public void Weigh(Func<Examples, float[]> forecast)
    {
        if (Held.Count < FewestHeld)
        {
            Shares = new float[outputs];
            return;
        }

        var (answers, wanted) = (shortcut.Add(Held, forecast(Held), -1), shortcut.Residuals(Held).Targets!);
        double[] Of(float[] values, int output) =>
            [.. Enumerable.Range(0, Held.Count).Select(example => (double)values[(example * outputs) + output])];
        Shares = [.. Enumerable.Range(0, outputs).Select(output => Share(Of(answers, output), Of(wanted, output)))];
    }

    public Dictionary<string, float[]> SaveWith(IReadOnlyDictionary<string, float[]> arrays) =>
        new(arrays) { [StateName] = Shares };

    public void Restore(IReadOnlyDictionary<string, float[]> arrays) =>
        Shares = arrays.GetValueOrDefault(StateName) is { } saved && saved.Length == outputs
            ? saved
            : throw new InputException($"The checkpoint's array '{StateName}' is missing. Train again from the start.");

    // The least-squares g in r = g·d, shrunk by its own uncertainty: g·(1 − (2σ/g)²).
    private static float Share(double[] d, double[] r)
    {
        var power = d.Sum(value => value * value);
        var share = d.Zip(r, (a, b) => a * b).Sum() / power;
        var error = Math.Sqrt(d.Zip(r, (a, b) => Math.Pow(a * (b - (share * a)), 2)).Sum()) / power;
        return share > Significant * error
            ? (float)Math.Min(1, share * (1 - Math.Pow(Significant * error / share, 2)))
            : 0;
    }
}
