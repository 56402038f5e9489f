using Phynn.Equations;

namespace Phynn.Kernels;

/// <summary>
/// Writes a value, or adds it. A number is repeated over an array, and a target without lanes gets their sum.
/// </summary>
internal sealed record Store(Access Target, Node Value, bool Adds = false);

/// <summary>Adds left · rightᵀ, summed over the lanes, to a matrix.</summary>
internal sealed record OuterStore(Access Target, Node Left, Node Right);

/// <summary>
/// What happens at each step k, From ≤ k &lt; To. Every expression of a step is evaluated before any of its stores.
/// A pass is a list of loops. The compiler and the interpreter both run them.
/// </summary>
internal sealed record Loop(int From, int To, IReadOnlyList<Store> Stores)
{
    /// <summary>The end of a loop that goes on for as long as its run.</summary>
    public const int Endless = int.MaxValue;

    public IReadOnlyList<OuterStore> OuterStores { get; init; } = [];

    public bool Backward { get; init; }

    /// <summary>Whether its steps count from t = 0, even in a run that starts later.</summary>
    public bool IsAnchored { get; init; }

    /// <summary>Its steps for each one that a window's origin counts.</summary>
    public int Rate { get; init; } = 1;

    /// <summary>What is done in place of any stores.</summary>
    public Routine? Routine { get; private init; }

    public bool IsEmpty => From >= To || (Stores.Count == 0 && OuterStores.Count == 0 && Routine is null);

    /// <summary>The value of each store, then the left and right side of each outer one.</summary>
    public IReadOnlyList<Node> Roots =>
        [.. Stores.Select(store => store.Value), .. OuterStores.SelectMany(outer => new[] { outer.Left, outer.Right })];

    public IEnumerable<Channel> Read => Reads.Select(access => access.Channel);

    /// <summary>Every read, and the target of every store but the outer ones.</summary>
    public IEnumerable<Access> Accesses => Reads.Concat(Stores.Select(store => store.Target));

    /// <summary>The channels that are added to. They start each pass at zero.</summary>
    public IEnumerable<Channel> Sums => Stores.Where(store => store.Adds).Select(store => store.Target.Channel)
        .Concat(OuterStores.Select(outer => outer.Target.Channel));

    public IEnumerable<Access> Reads => Node.InOrder(Roots).Select(node => node.Symbol).OfType<Access>();

    public static Loop Once(int step, IEnumerable<Store> stores) => new(step, step + 1, [.. stores]);

    public static Loop Of(Routine routine) => new(0, 1, []) { Routine = routine };
}
