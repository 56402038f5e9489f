using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>The paper's table: three rules on three data sets, on its own grid and by its own protocol.</summary>
internal sealed class AccuracyStudy : Study
{
    private static readonly string[] Methods = ["dfa", "adjoint", "elm"];
    private static readonly Variation Rules = Part.Methods(Methods);
    private static readonly string[] MethodTitles = ["DFA", "Adjoint", "ELM"];

    // Its runs by DFA also give the learning curve, the waveforms and the alignment.
    private static readonly Part Mnist = Table("mnist", 5) with
    {
        Probes = new Probes { Curve = true, Waveforms = true },
    };

    private static readonly Column[] Columns =
    [
        new("MNIST", Mnist, [0.973, 0.977, 0.869], [0.00075, 0.0014, 0.0055], Tolerance),
        new("Fashion-MNIST", Table("fashion-mnist", 5), [0.866, 0.881, 0.792], [0.0074, 0.0012, 0.0055], 0.01),
        new("CIFAR-10", Table("cifar-10", 2), [0.466, 0.507, 0.275], [0.0086, 0.0075, 0.0012], 0.01),
    ];

    /// <summary>The table's runs by DFA on MNIST, which other studies share.</summary>
    public static Part MnistByDfa { get; } = Mnist with { Name = "learning", Varied = [Part.Methods("dfa")] };

    public override string Name => "accuracy";

    public override string Title => "Accuracy";

    public override string Method =>
        "Each rule on each data set, on the published grid and by the published protocol. That leaves open the "
        + "mask's starting spread and the scale of the readout, and so its rate, which are our choices. "
        + "The score is that of the last epoch.";

    public override IReadOnlyList<Part> Parts => [.. Columns.Select(column => column.Part)];

    public override IEnumerable<Claim> Claims(Evidence evidence) =>
        from column in Columns
        from row in Enumerable.Range(0, Methods.Length)
        let point = evidence[column.Part][Methods[row]]
        let subject = $"{column.Title}, {MethodTitles[row]}"
        select Reaches(subject, column.Means[row], Accuracy(point), column.Tolerance) with
        {
            Published = $"{Digits.Of(column.Means[row])} ± {Digits.Of(column.Spreads[row])}",
            Basis = point,
        };

    public override IEnumerable<Figure> Figures(Evidence evidence)
    {
        var plot = new Plot(
            new Axis("Data set") { Categories = [.. Columns.Select(column => column.Title)] },
            new Axis("Ours minus published"))
        {
            References = { Reference.Horizontal(0, "") },
        };
        foreach (var (row, method) in Methods.Index())
        {
            var gaps =
                from column in Columns
                let ours = Accuracy(evidence[column.Part][method])
                select ours with { Mean = ours.Mean - column.Means[row] };
            double[] places = [.. Columns.Select((_, i) => i + (0.15 * (row - 1)))];
            plot.Series.Add(Positions.Through(MethodTitles[row], places, gaps) with { Style = SeriesStyle.Points });
        }

        yield return new Figure("Accuracy", $"Our test accuracy less the published one. {MeanAndSpread}", plot);
    }

    private static Part Table(string data, int seeds) =>
        Part.Published($"accuracy-{data}", $"accuracy-{data}", Rules) with { Data = data, Seeds = seeds };

    private sealed record Column(string Title, Part Part, double[] Means, double[] Spreads, double Tolerance);
}
