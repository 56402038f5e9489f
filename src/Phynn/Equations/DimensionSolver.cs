namespace Phynn.Equations;

/// <summary>The kinds of unit that have been written.</summary>
[Flags]
internal enum UnitKinds
{
    None = 0,
    Time = 1,
    Other = 2,
}

/// <summary>Gathers the places where two dimensions must agree, and infers them all by Gaussian elimination.</summary>
internal sealed class DimensionSolver
{
    private readonly List<Agreement> agreements = [];

    // Each is zero, has the weight 1 for its own unknown, and is free of the unknowns of those before it.
    private readonly OrderedDictionary<object, Dimension> pivots = [];
    private readonly List<BareNumber> inferred = [];
    private bool infers;

    public UnitKinds Met { get; set; }

    /// <summary>Once solved: whether t is in seconds.</summary>
    public bool InSeconds { get; private set; }

    /// <summary>Once solved: a line for each bare number that is not plain.</summary>
    public List<string> Notices => inferred.ConvertAll(bare =>
        bare.Notice(UnitNames.Write(Reduce(Dimension.Of(Powers.Plain, bare)).Known)!));

    /// <summary>Once solved: the dimension's value, or null if nothing fixes it.</summary>
    public Powers? ValueOf(Dimension dimension) =>
        Reduce(dimension) is { Unknowns.Count: 0 } reduced ? reduced.Known : null;

    /// <summary>
    /// Asks for two dimensions to be equal. If they cannot be, <paramref name="explain"/> words the error from the two.
    /// </summary>
    public void Require(Dimension a, Dimension b, Spot spot, Func<Powers, Powers, string> explain) =>
        agreements.Add(new Agreement(a, b, spot, explain));

    /// <summary>
    /// Throws the first mismatch. Nothing is checked where there are no units. Beside units of time alone a bare
    /// number is plain, which shows up a forgotten "ms"; beside others, its unit is inferred.
    /// </summary>
    /// <param name="inSeconds">Whether t must be in seconds, or null to go by the units.</param>
    public void Solve(bool? inSeconds = null)
    {
        inSeconds ??= Met == UnitKinds.Other ? null : Met != UnitKinds.None;
        if (Met == UnitKinds.None && inSeconds == false)
        {
            return;
        }

        // Ohms and farads make seconds between them, but volts alone may well stand beside a plain time.
        var mayInfer = Met.HasFlag(UnitKinds.Other);
        if (inSeconds is null && (Try(true, infer: false) is null || Try(false, infer: false) is null))
        {
            return;
        }

        if (Try(inSeconds ?? true, mayInfer) is { } mismatch)
        {
            var message = mismatch.Explain(Reduce(mismatch.A).Known, Reduce(mismatch.B).Known);
            if (inSeconds is not null || Try(false, mayInfer) is not null)
            {
                throw mismatch.Spot.Error($"the units do not match: {message}");
            }
        }
    }

    // Gives the first agreement that fails. The later ones still count, so that its message has whole units.
    private Agreement? Try(bool inSeconds, bool infer)
    {
        pivots.Clear();
        inferred.Clear();
        (InSeconds, infers) = (inSeconds, infer);
        Equate(Dimension.Clock, Dimension.Of(inSeconds ? Powers.Time : Powers.Plain));
        Agreement? mismatch = null;
        foreach (var agreement in agreements)
        {
            mismatch = Equate(agreement.A, agreement.B) ? mismatch : mismatch ?? agreement;
        }

        if (infer)
        {
            MakeBareNumbersPlain();
        }

        return mismatch;
    }

    // All that can be, the likeliest first. After this a bare number that no agreement mentions is plain too.
    private void MakeBareNumbersPlain()
    {
        var all = agreements.SelectMany(agreement => agreement.A.Unknowns.Keys.Concat(agreement.B.Unknowns.Keys));
        foreach (var bare in all.OfType<BareNumber>().Distinct().OrderBy(bare => bare.Strangeness))
        {
            var rest = Reduce(Dimension.Of(Powers.Plain, bare));
            if (!Equate(rest, Dimension.None))
            {
                inferred.Add(bare);
            }
        }

        infers = false;
    }

    private bool Equate(Dimension a, Dimension b)
    {
        var difference = Reduce(a.Plus(b, -1));
        if (difference.Unknowns.Count == 0)
        {
            return difference.Known.IsPlain;
        }

        var (unknown, weight) = difference.Unknowns.Last();
        pivots.Add(unknown, Dimension.None.Plus(difference, 1 / weight));
        return true;
    }

    private Dimension Reduce(Dimension dimension)
    {
        while (dimension.Unknowns.Keys.Where(pivots.ContainsKey).MinBy(pivots.IndexOf) is { } unknown)
        {
            dimension = dimension.Plus(pivots[unknown], -dimension.Unknowns[unknown]);
        }

        while (!infers && dimension.Unknowns.Keys.FirstOrDefault(unknown => unknown is BareNumber) is BareNumber bare)
        {
            dimension = dimension.Plus(Dimension.Of(Powers.Plain, bare), -dimension.Unknowns[bare]);
        }

        return dimension;
    }

    private sealed record Agreement(Dimension A, Dimension B, Spot Spot, Func<Powers, Powers, string> Explain);
}
