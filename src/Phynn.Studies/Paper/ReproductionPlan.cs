using System.Globalization;
using System.Text.Json.Serialization;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>What a folder of phynn reproduce was asked for. It turns the studies' parts into sweeps.</summary>
/// <param name="Quick">Whether every study is small, and on the built-in data.</param>
/// <param name="Seeds">The seeds of every part, in place of its own number.</param>
/// <param name="Studies">The names of the studies in its report.</param>
internal sealed record ReproductionPlan(bool Quick, int? Seeds, [property: JsonRequired] IReadOnlyList<string> Studies)
{
    private static readonly string[] Small = ["training.epochs=3", "training.batch=32"];

    /// <summary>
    /// The data sets that must be fetched or named, with their training and test examples and features.
    /// </summary>
    public static IReadOnlyDictionary<string, (int Train, int Test, int Features)> PublishedData { get; } =
        new Dictionary<string, (int, int, int)>
        {
            [Part.Mnist] = (60_000, 10_000, 784),
            ["fashion-mnist"] = (60_000, 10_000, 784),
            ["cifar-10"] = (50_000, 10_000, 3072),
        };

    /// <summary>The name of the data set that a part is run on.</summary>
    public string DataOf(Part part) => Quick && PublishedData.ContainsKey(part.Data) ? "digits" : part.Data;

    /// <summary>
    /// The runs of a part. They are known by their data set's name, so it may lie elsewhere next time.
    /// </summary>
    public SweepPlan Plan(Part part, IReadOnlyDictionary<string, string> locations)
    {
        var data = DataOf(part);
        var file = new StudyFile(part.File);
        var probes = Quick ? part.Probes with { Refine = Math.Min(part.Probes.Refine, 2) } : part.Probes;
        var common = part.Set.Concat(Quick ? Small.Concat(part.QuickSet) : []).Select(Override.Parse);
        var located = new Override("data.source", locations.GetValueOrDefault(data, data), "--data");
        var rows = new List<SweepRow>();
        foreach (var values in SweepPlan.Points(part.Varied))
        {
            for (var seed = 0; seed < (Seeds ?? (Quick ? 1 : part.Seeds)); seed++)
            {
                Override[] changes =
                [
                    .. common,
                    .. part.Varied.Zip(values, (variation, value) => new Override(variation.Key, value, part.Name)),
                    new("training.seed", seed.ToString(CultureInfo.InvariantCulture), "--seeds"),
                ];
                var id = Identity.Of(
                    file.Chain.Select(link => link.Text), [.. changes, located with { Value = data }], probes);
                var label = $"{part.Name}: {SweepPlan.Label(part.Varied, values, seed)}";
                var toml = file.Experiment.With([.. changes, located]).ToToml();
                rows.Add(new SweepRow(values, seed, new Trial(id, label, toml, probes)));
            }
        }

        return new SweepPlan(part.Name, "", part.Varied, rows);
    }
}
