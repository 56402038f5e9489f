using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>
/// Accuracy on a two-class task against the loop's gain and the number of delays, which act as layers.
/// </summary>
internal sealed class DepthStudy : Study
{
    private const double NearOne = 0.95;

    private static readonly double[] Gains = [0.5, 1, 2, 3, 4, 6];
    private static readonly double[] Depths = [1, 2, 3, 4, 6, 8];
    private static readonly Variation Gain = Variation.Of("parameters.beta", Gains);
    private static readonly Variation End = Variation.Of("time.end", Depths).In("*tau_D");

    private static readonly Part Plane = new("depth", "depth", Gain, End)
    {
        Data = "tight-spirals",
        Probes = Part.Usual with { Curve = false },
    };

    public override string Name => "depth";

    public override string Title => "Depth";

    public override string Method =>
        "DFA on two spirals of three turns each, against the gain β and the layers Te/τD. The paper does not name its "
        + "two-class task.";

    public override IReadOnlyList<Part> Parts => [Plane];

    public override IEnumerable<Claim> Claims(Evidence evidence)
    {
        var grid = Grid(evidence);
        var middle = Region(grid, (gain, depth) => gain is >= 2 and <= 4 && depth is >= 2 and <= 4);
        var shallow = Region(grid, (gain, depth) => gain < 2 || depth < 2);
        var chaotic = Region(grid, (gain, depth) => gain >= 4 && depth >= 6);
        yield return new Claim(
            "Mean for β and layers from 2 to 4", "near 1", Digits.Of(middle, "F4"), $"at least {Digits.Of(NearOne)}",
            middle >= NearOne);
        yield return Worse("Mean for β or layers under 2", shallow);
        yield return Worse("Mean for β from 4 and layers from 6", chaotic);

        Claim Worse(string subject, double ours) =>
            new(subject, "worse", Digits.Of(ours, "F4"), "by 0.02 or more", ours <= middle - 0.02);
    }

    public override IEnumerable<Figure> Figures(Evidence evidence) =>
    [
        new(
            "Depth",
            "The mean over seeds.",
            Positions.Map(Gain, Variation.Of("Layers", Depths), AccuracyAxis, Grid(evidence))),
    ];

    private static Scores[][] Grid(Evidence evidence) =>
        [.. evidence[Plane].Points.Select(Accuracy).Chunk(Depths.Length)];

    private static double Region(Scores[][] grid, Func<double, double, bool> holds) =>
        (from gain in Gains.Index()
         from depth in Depths.Index()
         where holds(gain.Item, depth.Item)
         select grid[gain.Index][depth.Index].Mean).Average();
}
