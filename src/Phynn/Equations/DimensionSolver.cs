namespace Phynn.Equations;

/// <summary>Infers time dimensions from the places where two must agree, by Gaussian elimination.</summary>
internal sealed class DimensionSolver
{
    // Each is zero, has the weight 1 for its own unknown, and is free of the unknowns of those before it.
    private readonly OrderedDictionary<object, Dimension> pivots = [];

    /// <summary>The first disagreement. It is no fault in a system that turns out to have no units at all.</summary>
    public InputException? Mismatch { get; private set; }

    /// <summary>Whether a unit of time has been met.</summary>
    public bool HasUnits { get; set; }

    /// <summary>The dimension's value, or null while nothing fixes it.</summary>
    public double? ValueOf(Dimension dimension) =>
        Reduce(dimension) is { Unknowns.Count: 0 } reduced ? reduced.Known : null;

    /// <summary>
    /// Makes two dimensions equal. If they cannot be, <paramref name="explain"/> words the error from the two.
    /// </summary>
    public void Require(Dimension a, Dimension b, Spot spot, Func<double, double, string> explain)
    {
        var difference = Reduce(a.Plus(b, -1));
        if (difference.Unknowns.Count > 0)
        {
            var (unknown, weight) = difference.Unknowns.Last();
            pivots.Add(unknown, Dimension.None.Plus(difference, 1 / weight));
        }
        else if (Math.Abs(difference.Known) > Dimension.Tolerance)
        {
            Mismatch ??= spot.Error($"the units do not match: {explain(Reduce(a).Known, Reduce(b).Known)}");
        }
    }

    public void ThrowIfMismatched()
    {
        if (HasUnits && Mismatch is not null)
        {
            throw Mismatch;
        }
    }

    private Dimension Reduce(Dimension dimension)
    {
        while (dimension.Unknowns.Keys.Where(pivots.ContainsKey).MinBy(pivots.IndexOf) is { } unknown)
        {
            dimension = dimension.Plus(pivots[unknown], -dimension.Unknowns[unknown]);
        }

        return dimension;
    }
}
