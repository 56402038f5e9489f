using Phynn.Equations;

namespace Phynn.Kernels;

/// <summary>
/// Plans four steps of a loop side by side. A step is one long chain of operations that each wait for the last, and the
/// processor does not look far enough ahead to fill the waits. What needs no result of the steps just before, such as
/// the nonlinearity of a delayed state, is therefore done for all four at once.
/// </summary>
internal static class Interleaving
{
    public const int Steps = 4;

    // Shorter loops do not repay the compilation, and larger ones fill the waits and the registers by themselves.
    private const int FewestSteps = 32;
    private const int MostNodes = 96;

    /// <summary>The nodes that can be computed ahead of their step. Null if the loop is best left as it is.</summary>
    public static HashSet<Node>? Early(Loop loop, IReadOnlyList<Segment> segments)
    {
        if (loop.To - loop.From < FewestSteps || segments is not [ElementSegment { Stores: var stores }]
            || stores.Any(store => !store.Target.Channel.Shape.IsScalar))
        {
            return null;
        }

        var order = Node.InOrder(stores.Select(store => store.Value));
        if (order.Count > MostNodes || order.Exists(node => !node.Shape.IsScalar || node.Op == Op.Log))
        {
            return null;
        }

        var early = new HashSet<Node>();
        foreach (var node in order)
        {
            var waits = node.Symbol is Access read && stores.Any(store => Feeds(store.Target, read, loop.Backward));
            if (!waits && node.Arguments.All(early.Contains))
            {
                early.Add(node);
            }
        }

        // A plain copy has no waits to fill.
        return early.Count(node => node.Arguments.Count > 0) >= Steps ? early : null;
    }

    /// <summary>
    /// Whether a store sums over the lanes into one number for each step, so that four sums lie in a row.
    /// </summary>
    public static bool SumsInRow(Store store) => !store.Target.Channel.HasLanes && HasRowPerStep(store.Target);

    private static bool HasRowPerStep(Access access) => access is { Rate: 1, Channel: { Steps: > 0, Hold: 1 } };

    // Whether a read may see what one of the three steps before it wrote.
    private static bool Feeds(Access written, Access read, bool backward)
    {
        if (written.Channel.Identity != read.Channel.Identity)
        {
            return false;
        }

        var distance = written.Shift - written.Channel.First - (read.Shift - read.Channel.First);
        return !HasRowPerStep(written) || !HasRowPerStep(read) || (backward ? -distance : distance) is > 0 and < Steps;
    }
}
