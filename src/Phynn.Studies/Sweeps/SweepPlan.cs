using System.Globalization;
using System.Text.Json.Serialization;

namespace Phynn.Studies.Sweeps;

/// <summary>A row of results.csv: a value for each varied key, a seed, and the run that they make.</summary>
internal sealed record SweepRow(IReadOnlyList<string> Values, long Seed, Trial Trial);

/// <summary>The runs of a sweep, as its sweep.json holds them.</summary>
/// <param name="Name">The name of the experiment.</param>
/// <param name="Basis">The identity of all that does not vary, by which a folder knows its own sweep.</param>
/// <param name="Varied">The varied keys.</param>
/// <param name="Rows">The last key changes fastest, and the seed faster still.</param>
internal sealed record SweepPlan(
    string Name,
    string Basis,
    [property: JsonRequired] IReadOnlyList<Variation> Varied,
    [property: JsonRequired] IReadOnlyList<SweepRow> Rows)
{
    private const int MostRuns = 20_000;

    private const string SeedKey = "training.seed";

    private static readonly Probes Measured = new() { Curve = true };

    /// <summary>
    /// The runs, with all first seeds before any second, so that an unfinished sweep already shows its shape.
    /// </summary>
    internal IReadOnlyList<Trial> Trials =>
        [.. Rows.OrderBy(row => row.Seed).Select(row => row.Trial).DistinctBy(trial => trial.Id)];

    /// <summary>Lays out a user's sweep, and checks every point of it.</summary>
    public static SweepPlan Of(
        Experiment experiment, IReadOnlyList<Variation> varied, int seeds, CancellationToken cancellation)
    {
        Check(experiment, varied, seeds);
        var rows = new List<SweepRow>();
        foreach (var values in Points(varied))
        {
            cancellation.ThrowIfCancellationRequested();
            var changes = varied.Zip(
                values, (variation, value) => new Override(variation.Key, value, $"--vary {variation.Key}={value}"));
            var point = Checked(experiment.With(changes), Label(varied, values));
            for (var i = 0; i < seeds; i++)
            {
                var seed = point.Training.Seed + i;
                var toml = point.With([SeedOverride(seed)]).ToToml();
                var trial = new Trial(Identity.Of([toml], [], Measured), Label(varied, values, seed), toml, Measured);
                rows.Add(new SweepRow(values, seed, trial));
            }
        }

        var open = varied.Select(variation => new Override(experiment.FullKey(variation.Key), "varied", ""))
            .Append(SeedOverride(0));
        return new SweepPlan(experiment.Name, Identity.Of([experiment.ToToml()], open, Measured), varied, rows);
    }

    /// <summary>Every combination of the values, the last key changing fastest.</summary>
    public static IEnumerable<string[]> Points(IEnumerable<Variation> varied) => varied.Aggregate(
        (IEnumerable<string[]>)[[]],
        (points, variation) =>
            points.SelectMany(point => variation.Values.Select(value => (string[])[.. point, value])));

    /// <summary>Such as "beta=2, sigma=0.1, seed 3".</summary>
    public static string Label(IEnumerable<Variation> varied, IEnumerable<string> values, long? seed = null)
    {
        var settings = varied.Zip(values, (variation, value) => $"{variation.Key}={value}");
        return string.Join(", ", seed is null ? settings : settings.Append($"seed {seed}"));
    }

    private static Override SeedOverride(long seed) =>
        new(SeedKey, seed.ToString(CultureInfo.InvariantCulture), "--seeds");

    private static void Check(Experiment experiment, IReadOnlyList<Variation> varied, int seeds)
    {
        if (seeds is < 1 or > MostRuns)
        {
            throw new InputException($"--seeds: '{seeds}' is not a whole number from 1 to {MostRuns}.");
        }

        var keys = new HashSet<string>();
        foreach (var variation in varied)
        {
            var key = experiment.FullKey(variation.Key);
            if (key == SeedKey)
            {
                throw new InputException(
                    $"--vary {variation.Key}: use --seeds N for several seeds, and --seed for the first.");
            }

            if (!keys.Add(key))
            {
                throw new InputException(
                    $"--vary {variation.Key}: this key is varied twice. Give all its values in one list.");
            }
        }

        var runs = varied.Aggregate((double)seeds, (product, variation) => product * variation.Values.Count);
        if (runs > MostRuns)
        {
            throw new InputException(FormattableString.Invariant(
                $"--vary: that makes {runs:N0} runs, and the limit is {MostRuns:N0}. Use fewer values or seeds."));
        }
    }

    private static Experiment Checked(Experiment point, string label)
    {
        try
        {
            point.Validate();
            return point;
        }
        catch (InputException fault)
            when (label.Length > 0 && !fault.Message.StartsWith("--vary", StringComparison.Ordinal))
        {
            throw new InputException($"with {label}: {fault.Message}", fault);
        }
    }
}
