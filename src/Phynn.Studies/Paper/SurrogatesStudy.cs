using Phynn.Reports;

namespace Phynn.Studies.Paper;

/// <summary>Augmented DFA: the rule knows only a rough stand-in for the device's equations.</summary>
internal sealed class SurrogatesStudy : Study
{
    private static readonly (string Title, Part Part, double Published)[] Surrogates =
    [
        ("exp(−δ²)", Surrogate("gaussian"), 0.970),
        ("−exp(−δ²)", Surrogate("negative-gaussian"), 0.970),
        ("tanh", Surrogate("tanh"), 0.967),
        ("softplus", Surrogate("softplus"), 0.906),
    ];

    public override string Name => "surrogates";

    public override string Title => "Surrogates";

    public override string Method =>
        "DFA takes its derivatives from H = g(δ)/τL for both states, where δ = u1 r(t − τD) + u2, "
        + "and g is ±exp(−δ²), tanh(δ + π/4)/10 or softplus(δ)/10⁴.";

    public override IReadOnlyList<Part> Parts => [.. Surrogates.Select(surrogate => surrogate.Part)];

    public override IEnumerable<Claim> Claims(Evidence evidence) =>
        Surrogates.Select(
            surrogate => Reaches(surrogate.Title, surrogate.Published, Accuracy(evidence.Point(surrogate.Part))));

    public override IEnumerable<Figure> Figures(Evidence evidence) =>
    [
        new("Surrogates", MeanAndSpread, Beside(
            "Surrogate",
            [.. Surrogates.Select(surrogate => surrogate.Title)],
            Surrogates.Select(surrogate => Accuracy(evidence.Point(surrogate.Part))),
            [.. Surrogates.Select(surrogate => surrogate.Published)])),
    ];

    private static Part Surrogate(string name) => Part.Published($"surrogate-{name}", $"surrogate-{name}");
}
