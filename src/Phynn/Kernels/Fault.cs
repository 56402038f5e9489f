using Phynn.Equations;

namespace Phynn.Kernels;

/// <summary>
/// How a stored value came to be NaN or infinite. Values that reach no store, such as those of a branch that is not
/// taken, are no fault.
/// </summary>
/// <param name="Step">Counted from t = 0, on the grid of the loop.</param>
/// <param name="Target">What was stored.</param>
/// <param name="Path">The nodes that are not finite, from the first of them to the stored one.</param>
/// <param name="Arguments">What the first was given, if it works element by element.</param>
internal sealed record Fault(long Step, Channel Target, IReadOnlyList<Node> Path, IReadOnlyList<double> Arguments)
{
    /// <summary>The first node that is not finite, although its arguments are.</summary>
    public Node Node => Path[0];

    /// <summary>Follows the first store that is not finite back through its arguments.</summary>
    public static Fault Find(Loop loop, long step, double limit, Func<Node, double[]> valuesOf)
    {
        int FirstBad(Node node) => Array.FindIndex(valuesOf(node), value => !(Math.Abs(value) <= limit));

        var store = loop.Stores.First(candidate => FirstBad(candidate.Value) >= 0);
        var path = new List<Node>();
        var (node, element) = (store.Value, FirstBad(store.Value));
        while (true)
        {
            path.Add(node);
            var mixes = node.Op is Op.Sum or Op.Product or Op.TransposedProduct or Op.Roll or Op.Shift;
            int[] elements = [.. node.Arguments.Select(x => mixes ? Math.Max(0, FirstBad(x)) : element % x.Shape.Size)];
            double[] arguments = [.. node.Arguments.Select((x, i) => valuesOf(x)[elements[i]])];

            // What is truly infinite has a cause that is too, or none.
            var largest = double.IsFinite(valuesOf(node)[element]) ? limit : double.MaxValue;
            var cause = node.Op == Op.IfLess
                ? (arguments[0] < arguments[1] ? 2 : 3)
                : Array.FindIndex(arguments, value => !(Math.Abs(value) <= largest));
            if (cause < 0)
            {
                path.Reverse();
                return new Fault(step, store.Target.Channel, path, arguments);
            }

            (node, element) = (node[cause], elements[cause]);
        }
    }
}
