using Phynn.Equations;
using Phynn.Numerics;

namespace Phynn.Kernels;

/// <summary>
/// Spares a pass what a forward pass has just worked out at the same steps, such as a sine or a state in the middle of
/// a step: the forward pass keeps it in the thread's memory. A function whose argument it has is moved there too, so
/// that a sine and its cosine share their reduction. Both passes must run on one thread, with no other block between,
/// and nothing may change the traces in the meantime.
/// </summary>
internal sealed class SharedWork
{
    // The operations that a value must save to repay its store and its load: within a core's share of cache, or not.
    private const int FewestNear = 5;
    private const int FewestFar = 12;
    private const long NearBytes = 2 * 1024 * 1024;
    private const long MostBytes = 8 * 1024 * 1024;

    private int count;
    private long bytes;

    public SharedWork(IReadOnlyList<Loop> forward, IReadOnlyList<Loop> follower)
    {
        (Forward, Follower) = ([.. forward], [.. follower]);
        for (var i = 0; i < Follower.Count; i++)
        {
            var later = Follower[i];
            var same = Forward.FindIndex(
                loop => loop.From == later.From && loop.To == later.To && Carried(loop).Count > 0);
            if (same >= 0 && later.To - later.From > 1 && later.Roots.Count > 0)
            {
                (Forward[same], Follower[i]) = Share(Forward[same], later);
            }
        }
    }

    public List<Loop> Forward { get; }

    public List<Loop> Follower { get; }

    // What a step hands to the next and also writes to a trace is, in the next step, that trace's present row.
    private static Dictionary<Access, Access> Carried(Loop loop)
    {
        var traces = loop.Stores
            .Where(store => store.Target is { Channel: { Kind: Kind.Trace or Kind.PassingTrace, Hold: 1 }, Shift: 1 })
            .Select(store => store.Target with { Shift = 0 }).ToLookup(row => row.Name);
        return loop.Stores.Select(store => store.Target).Where(target => target.Channel.Kind == Kind.Carried)
            .ToDictionary(now => now, now => traces[now.Name].FirstOrDefault(now));
    }

    private static Node[] Reading(IReadOnlyList<Node> roots, Dictionary<Access, Access> others) =>
        roots[0].Graph.Rewrite(roots, leaf => leaf.Symbol is Access read && others.TryGetValue(read, out var other)
            ? leaf.Graph.Leaf(other, leaf.Shape)
            : null);

    // Other channels of the two passes may have one name, and yet hold different things.
    private static bool IsLasting(Node leaf) => leaf.Symbol is not Access read
        || read.Channel.Kind is Kind.Trace or Kind.PassingTrace or Kind.Drive or Kind.Value or Kind.Constant;

    private static int Operations(Node node) => node.Op switch
    {
        Op.Constant or Op.Leaf => 0,
        Op.Multiply when node[0].IsConstant => 0,
        Op.Divide or Op.Sqrt => 6,
        Op.Sum => 12,
        Op.Product or Op.TransposedProduct => node[1].Shape.Size,
        _ => 1,
    };

    private (Loop Forward, Loop Follower) Share(Loop forward, Loop follower)
    {
        var carried = Carried(forward);
        var known = new HashSet<Node>();
        foreach (var node in Node.InOrder(Lowering.Lower(Reading(forward.Roots, carried))))
        {
            if (IsLasting(node) && node.Arguments.All(known.Contains))
            {
                known.Add(node);
            }
        }

        var kept = Choose(follower, known);
        var made = new Dictionary<Node, Node>();
        foreach (var node in Node.InOrder(follower.Roots, kept.ContainsKey))
        {
            made[node] = kept.TryGetValue(node, out var place) ? node.Graph.Leaf(place, node.Shape)
                : node.Arguments.Count == 0 ? node
                : node.Graph.Apply(node.Op, [.. node.Arguments.Select(argument => made[argument])]);
        }

        List<Node> read = [.. kept.Keys.Where(made.ContainsKey)];
        if (read.Count == 0)
        {
            return (forward, follower);
        }

        var values = Reading(read, carried.ToDictionary(pair => pair.Value, pair => pair.Key));
        var stores = read.Zip(values, (node, value) => new Store(kept[node], value));
        return (
            forward with { Stores = [.. forward.Stores, .. stores] },
            follower with
            {
                Stores = [.. follower.Stores.Select(store => store with { Value = made[store.Value] })],
                OuterStores = [.. follower.OuterStores
                    .Select(outer => outer with { Left = made[outer.Left], Right = made[outer.Right] })],
            });
    }

    /// <param name="follower">The loop to spare.</param>
    /// <param name="known">The nodes of the forward loop, as kernels compute them.</param>
    private OrderedDictionary<Node, Access> Choose(Loop follower, HashSet<Node> known)
    {
        var order = Node.InOrder(follower.Roots);
        var lowered = order.Zip(Lowering.Lower(order)).ToDictionary();
        bool IsKnown(Node node) => node.IsConstant || known.Contains(lowered[node]);

        // A function is what lowering rewrites.
        bool CanMove(Node node) =>
            IsKnown(node) || (lowered[node].Op != node.Op && node.Arguments.All(IsKnown));

        // Only the last values before the loop's own work are worth keeping.
        var last = order.Where(node => !CanMove(node)).SelectMany(node => node.Arguments).Concat(follower.Roots)
            .ToHashSet();
        var (kept, spared) = (new OrderedDictionary<Node, Access>(), new HashSet<Node>());
        foreach (var node in order.Where(node => node.Arguments.Count > 0 && CanMove(node) && last.Contains(node)))
        {
            var work = Node.InOrder([lowered[node]], spared.Contains)
                .Where(part => known.Contains(part) && !spared.Contains(part)).Sum(Operations);
            var place = new Channel(
                Kind.PassingTrace, $"kept {count}", node.Shape, follower.From, follower.To - follower.From);
            var total = bytes + (place.Length * LaneArray.Lanes * sizeof(float));
            if (work >= (total <= NearBytes ? FewestNear : FewestFar) && total <= MostBytes)
            {
                (kept[node], count, bytes) = (new Access(place), count + 1, total);
                spared.Add(lowered[node]);
            }
        }

        return kept;
    }
}
