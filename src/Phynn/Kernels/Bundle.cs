using Phynn.Equations;

namespace Phynn.Kernels;

/// <summary>
/// A stretch of a kernel without loops: the operations of one or more steps, on one or more vectors of examples. What
/// a step writes and a later one reads stays in a register, and only the last write to a place reaches memory.
/// </summary>
internal sealed class Bundle
{
    /// <summary>So many steps' sums over the lanes are taken at once.</summary>
    public const int MostSteps = 4;

    private readonly List<Operation> operations = [];
    private readonly Survey survey;
    private readonly IReadOnlyDictionary<Node, Operation>[] known;
    private readonly Dictionary<Channel, Written> written = [];

    /// <param name="survey">Of the stores' expressions.</param>
    /// <param name="known">For each vector, the values that earlier bundles have left.</param>
    public Bundle(Survey survey, IReadOnlyDictionary<Node, Operation>[] known) =>
        (this.survey, this.known) = (survey, known);

    /// <summary>Does the stores at each of these offsets from the loop's counter, in turn.</summary>
    public void Store(IReadOnlyList<Store> stores, IEnumerable<int> steps)
    {
        Node[] roots = [.. stores.Select(store => store.Value)];
        var reads = Order(roots).Select(node => node.Symbol).OfType<Access>().ToList();
        foreach (var targets in stores.Select(store => store.Target).GroupBy(target => target.Channel.Identity))
        {
            var alike = reads.FindAll(read => read.Channel.Identity == targets.Key);
            written[targets.Key] = new Written(operations, [.. targets, .. alike], isRead: alike.Count > 0);
        }

        foreach (var step in steps)
        {
            var values = Evaluate(roots, step);
            for (var i = 0; i < stores.Count; i++)
            {
                var (target, _, adds) = stores[i];
                for (var vector = 0; vector < known.Length; vector++)
                {
                    written[target.Channel.Identity].Store(new Place(target, step, vector), values[i][vector], adds);
                }
            }
        }

        foreach (var channel in written.Values)
        {
            channel.Finish();
        }
    }

    /// <returns>[root][vector].</returns>
    public Operation[][] Evaluate(IReadOnlyList<Node> roots, int step)
    {
        var values = new Dictionary<Node, Operation[]>();
        Operation Of(Node node, int vector) => node.IsConstant
            ? new Operation(Deed.Constant) { Number = node.Value }
            : known[vector].GetValueOrDefault(node) ?? values[node][vector];

        var order = Order(roots);
        order.ForEach(node => values[node] = new Operation[known.Length]);
        for (var vector = 0; vector < known.Length; vector++)
        {
            foreach (var node in order)
            {
                values[node][vector] = node.Symbol switch
                {
                    _ when vector > 0 && survey.IsCommon(node) => values[node][0],
                    Access access => Read(new Place(access, step, vector)),
                    StepSymbol => Add(new Operation(Deed.Count) { Number = step }),
                    _ => Compute(node, argument => Of(argument, vector)),
                };
            }
        }

        return [.. roots.Select(root => known.Select((_, vector) => Of(root, vector)).ToArray())];
    }

    public Operation Add(Operation operation)
    {
        operations.Add(operation);
        return operation;
    }

    /// <summary>Its operations in an order that is right, each with the count of its uses.</summary>
    public List<Operation> Finish()
    {
        foreach (var argument in operations.SelectMany(operation => operation.Arguments))
        {
            argument.Uses++;
        }

        // A read that one call alone uses becomes a part of it, unless its place is written in between.
        var overwritten = new HashSet<Operation>();
        foreach (var operation in operations)
        {
            overwritten.UnionWith(operation.HasValue ? [] : operation.After);
            foreach (var read in operation.Deed == Deed.Call ? operation.Arguments : [])
            {
                if (read is { Deed: Deed.Read, Uses: 1, IsKept: false } && !overwritten.Contains(read))
                {
                    read.Host = operation;
                    operation.After.AddRange(read.After);
                }
            }
        }

        return operations.FindAll(operation => operation.Host is null);
    }

    // A constant comes first in a minimum or maximum. x86 then passes on a NaN with one instruction, as Arm always
    // does.
    private static string MethodFor(Node node) => node.Op switch
    {
        Op.Add => "Add",
        Op.Subtract => "Subtract",
        Op.Multiply => "Multiply",
        Op.Divide => "Divide",
        Op.Negate => "Negate",
        Op.PowerOfTwo => nameof(VectorCalls.PowerOfTwo),
        Op.Exponent => nameof(VectorCalls.Exponent),
        Op.Alternate => nameof(VectorCalls.Alternate),
        Op.Sqrt => "Sqrt",
        Op.Abs => "Abs",
        Op.Round => "Round",
        Op.Floor => "Floor",
        Op.Min => node[0].IsConstant ? "MinNative" : "Min",
        Op.Max => node[0].IsConstant ? "MaxNative" : "Max",
        _ => throw new ArgumentOutOfRangeException(nameof(node), node.Op, "Not an operation of the vector classes."),
    };

    private List<Node> Order(IReadOnlyList<Node> roots) => Node.InOrder(roots, known[0].ContainsKey)
        .FindAll(node => !node.IsConstant && !survey.IsFused(node) && !known[0].ContainsKey(node));

    private Operation Read(Place place) => written.TryGetValue(place.Access.Channel.Identity, out var channel)
        ? channel.Read(place)
        : Add(new Operation(Deed.Read) { Place = place });

    private Operation Compute(Node node, Func<Node, Operation> of)
    {
        Operation Call(string method, params Operation[] arguments) => Add(Operation.Call(method, arguments));

        if (survey.ProductIn(node) is { } product)
        {
            var isFirst = node[0] == product;
            var method = node.Op == Op.Add ? "MultiplyAddEstimate"
                : isFirst ? nameof(VectorCalls.MultiplySubtract)
                : nameof(VectorCalls.MultiplyAddNegated);
            return Call(method, of(product[0]), of(product[1]), of(node[isFirst ? 1 : 0]));
        }

        return node.Op == Op.IfLess
            ? Call("ConditionalSelect", Call("LessThan", of(node[0]), of(node[1])), of(node[2]), of(node[3]))
            : Call(MethodFor(node), [.. node.Arguments.Select(of)]);
    }
}
