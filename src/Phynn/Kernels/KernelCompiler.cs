using System.Reflection.Emit;
using Phynn.Equations;

namespace Phynn.Kernels;

/// <summary>Compiles a loop's expressions to SIMD code, with one example in each lane.</summary>
internal sealed class KernelCompiler
{
    // The JIT allots registers best when each value has a local of its own, but it follows only so many.
    private const int LocalsBeforeReuse = 400;

    private readonly KernelWriter writer;
    private readonly Dictionary<Node, int> usesLeft = [];
    private readonly Dictionary<Node, Node> fusedProducts = [];
    private readonly Stack<LocalBuilder> spare = [];
    private Dictionary<Node, LocalBuilder> locals = [];
    private int declared;

    private KernelCompiler(KernelWriter writer) => this.writer = writer;

    public static CompiledLoop Compile(Loop loop, Workspace workspace)
    {
        var segments = Segments.Of(loop);
        var compiler = new KernelCompiler(new KernelWriter(workspace));
        Action? interleaved = Interleaving.Early(loop, segments) is { } early
            ? () => compiler.WriteInterleaved(((ElementSegment)segments[0]).Stores, early, loop.Backward)
            : null;
        return compiler.writer.Compile(segments.SelectMany(ChannelsOf), loop.Backward, interleaved, () =>
        {
            foreach (var segment in segments)
            {
                compiler.Write(segment);
            }
        });
    }

    private static IEnumerable<Channel> ChannelsOf(Segment segment)
    {
        if (segment is MatrixSegment product)
        {
            return [product.Matrix.Channel, product.X.Channel, product.Y.Channel];
        }

        if (segment is ShiftSegment shift)
        {
            return [shift.X.Channel, shift.Y.Channel];
        }

        var stores = ((ElementSegment)segment).Stores;
        return new Loop(0, 1, stores).Read.Concat(stores.Select(store => store.Target.Channel));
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
        Op.Log => "Log",
        Op.Sqrt => "Sqrt",
        Op.Abs => "Abs",
        Op.Round => "Round",
        Op.Floor => "Floor",
        Op.Min => node[0].IsConstant ? "MinNative" : "Min",
        Op.Max => node[0].IsConstant ? "MaxNative" : "Max",
        _ => throw new ArgumentOutOfRangeException(nameof(node), node.Op, "Not an operation of the vector classes."),
    };

    private void Write(Segment segment)
    {
        if (segment is MatrixSegment product)
        {
            writer.Apply(product);
            return;
        }

        if (segment is ShiftSegment shift)
        {
            writer.Apply(shift);
            return;
        }

        var stores = ((ElementSegment)segment).Stores;
        var order = Node.InOrder(stores.Select(store => store.Value));
        Plan(order, stores);
        writer.ForEachVector(() =>
        {
            Evaluate(order.Where(node => node.Shape.IsScalar && node.Op != Op.Sum));
            foreach (var sum in order.Where(node => node.Op == Op.Sum))
            {
                AddUp(sum);
            }

            var bySize = stores.GroupBy(store => store.Target.Channel.Shape.Size);
            foreach (var group in bySize.OrderByDescending(group => group.Key))
            {
                if (group.Key == 1)
                {
                    Store(group);
                    continue;
                }

                writer.ForEachElement(group.Key, () =>
                {
                    EvaluateArrays(group.Select(store => store.Value));
                    Store(group);
                });
            }
        });

        foreach (var local in locals.Values)
        {
            spare.Push(local);
        }

        locals.Clear();
    }

    private void WriteInterleaved(IReadOnlyList<Store> stores, HashSet<Node> early, bool backward)
    {
        var order = Node.InOrder(stores.Select(store => store.Value));
        Plan(order, stores);
        order.RemoveAll(node => node.IsConstant || fusedProducts.ContainsValue(node));
        List<Dictionary<Node, LocalBuilder>> localsOf =
            [.. Enumerable.Range(0, Interleaving.Steps).Select(_ => locals.ToDictionary())];

        void EachStep(bool reversed, Action write)
        {
            for (var i = 0; i < Interleaving.Steps; i++)
            {
                writer.StepOffset = reversed ? Interleaving.Steps - 1 - i : i;
                locals = localsOf[writer.StepOffset];
                write();
            }

            (writer.StepOffset, locals) = (0, []);
        }

        void ComputeAndKeep(Node node)
        {
            Compute(node);
            Keep(node);
        }

        writer.ForEachVector(() =>
        {
            order.FindAll(early.Contains).ForEach(node => EachStep(backward, () => ComputeAndKeep(node)));
            EachStep(backward, () =>
            {
                order.FindAll(node => !early.Contains(node)).ForEach(ComputeAndKeep);
                Store(stores.Where(store => !Interleaving.SumsInRow(store)));
            });
            foreach (var store in stores.Where(Interleaving.SumsInRow))
            {
                writer.AddFourSums(store.Target, () => EachStep(reversed: false, () => Push(store.Value)));
            }
        });
    }

    // Counts the uses of each value, and finds the products that only one sum uses: those become multiply-adds.
    private void Plan(List<Node> order, IReadOnlyList<Store> stores)
    {
        usesLeft.Clear();
        fusedProducts.Clear();
        foreach (var used in order.SelectMany(node => node.Arguments).Concat(stores.Select(store => store.Value)))
        {
            usesLeft[used] = usesLeft.GetValueOrDefault(used) + 1;
        }

        foreach (var sum in order.Where(node => node.Op == Op.Add))
        {
            var product =
                sum.Arguments.LastOrDefault(x => x.Op == Op.Multiply && usesLeft[x] == 1 && x.Shape == sum.Shape);
            if (product is not null)
            {
                fusedProducts[sum] = product;
            }
        }
    }

    private void AddUp(Node sum)
    {
        writer.PushConstant(0);
        Keep(sum);
        writer.ForEachElement(sum[0].Shape.Size, () =>
        {
            EvaluateArrays([sum[0]]);
            Push(sum);
            Push(sum[0]);
            Call("Add");
            writer.IL.Emit(OpCodes.Stloc, locals[sum]);
        });
    }

    private void EvaluateArrays(IEnumerable<Node> roots) =>
        Evaluate(Node.InOrder(roots, node => node.Shape.IsScalar).Where(node => !node.Shape.IsScalar));

    private void Evaluate(IEnumerable<Node> nodes)
    {
        var fused = fusedProducts.Values.ToHashSet();
        foreach (var node in nodes.Where(node => !node.IsConstant && !fused.Contains(node)))
        {
            // A number that an array uses is needed again for each element, so only its like can release it.
            foreach (var argument in Compute(node).Where(argument => argument.Shape == node.Shape))
            {
                if (--usesLeft[argument] == 0 && locals.Remove(argument, out var local))
                {
                    spare.Push(local);
                }
            }

            Keep(node);
        }
    }

    // Leaves the node's value on the stack, and returns the values that it read.
    private IReadOnlyList<Node> Compute(Node node)
    {
        if (node.Symbol is Access access)
        {
            writer.Push(access);
        }
        else if (node.Symbol is StepSymbol)
        {
            writer.PushStep();
        }
        else if (fusedProducts.TryGetValue(node, out var product))
        {
            Node[] arguments = [product[0], product[1], node[0] == product ? node[1] : node[0]];
            Call("MultiplyAddEstimate", arguments);
            return arguments;
        }
        else if (node.Op == Op.IfLess)
        {
            Call("LessThan", node[0], node[1]);
            Call("ConditionalSelect", node[2], node[3]);
        }
        else
        {
            Call(MethodFor(node), [.. node.Arguments]);
        }

        return node.Arguments;
    }

    private void Store(IEnumerable<Store> stores)
    {
        foreach (var store in stores)
        {
            writer.Store(store, () => Push(store.Value));
        }
    }

    private void Call(string method, params ReadOnlySpan<Node> arguments)
    {
        foreach (var argument in arguments)
        {
            Push(argument);
        }

        writer.IL.Emit(OpCodes.Call, writer.Calls[method]);
    }

    private void Push(Node node)
    {
        if (node.IsConstant)
        {
            writer.PushConstant(node.Value);
        }
        else
        {
            writer.IL.Emit(OpCodes.Ldloc, locals[node]);
        }
    }

    private void Keep(Node node)
    {
        var reuse = declared++ >= LocalsBeforeReuse && spare.Count > 0;
        locals[node] = reuse ? spare.Pop() : writer.IL.DeclareLocal(writer.Calls.Vector);
        writer.IL.Emit(OpCodes.Stloc, locals[node]);
    }
}
