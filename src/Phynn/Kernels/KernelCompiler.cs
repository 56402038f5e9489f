using Phynn.Equations;

namespace Phynn.Kernels;

/// <summary>Compiles a loop's expressions to SIMD code, with one example in each lane.</summary>
internal sealed class KernelCompiler
{
    // Shorter loops do not repay the compilation of several steps or vectors side by side.
    private const int FewestSteps = 32;

    // Nor do longer bundles, which fill the processor and its registers by themselves.
    private const int MostOperations = 400;

    private readonly KernelWriter writer;
    private readonly OperationWriter code;
    private readonly bool isLong;

    private KernelCompiler(KernelWriter writer, OperationWriter code, bool isLong) =>
        (this.writer, this.code, this.isLong) = (writer, code, isLong);

    public static CompiledLoop Compile(Loop loop, Workspace workspace)
    {
        var segments = Segments.Of(loop);
        var writer = new KernelWriter(workspace, segments.SelectMany(ChannelsOf), loop.Backward);
        var nodes = Node.InOrder(segments.OfType<ElementSegment>().SelectMany(ValuesOf));
        var code = new OperationWriter(writer, nodes.FindAll(node => node.IsConstant));
        var compiler = new KernelCompiler(writer, code, (long)loop.To - loop.From >= FewestSteps);

        // Several steps at a time while so many are left, and then the rest one by one.
        var steps = segments is [ElementSegment only] ? compiler.StepsAtOnce(only, nodes) : 1;
        if (steps > 1)
        {
            var offsets = Enumerable.Range(0, steps).Select(step => loop.Backward ? steps - 1 - step : step);
            writer.Advance(steps, () => compiler.Write((ElementSegment)segments[0], [.. offsets], sideBySide: true));
        }

        writer.Advance(1, () => compiler.Write(segments, sideBySide: steps == 1));
        return writer.Finish(code.Table);
    }

    private static IEnumerable<Node> ValuesOf(ElementSegment segment) => segment.Stores.Select(store => store.Value);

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

    private static bool IsScalar(ElementSegment segment, List<Node> nodes) =>
        nodes.TrueForAll(node => node.Shape.IsScalar)
        && segment.Stores.All(store => store.Target.Channel.Shape.IsScalar);

    // How many copies of these nodes are worth having side by side. A plain copy has no waits to fill.
    private int Copies(List<Node> nodes)
    {
        var operations = nodes.Count(node => node.Arguments.Count > 0);
        return isLong && operations >= Bundle.MostSteps ? MostOperations / operations : 1;
    }

    private int VectorsAtOnce(List<Node> nodes) => Copies(nodes) >= 2 ? Math.Min(2, writer.Vectors) : 1;

    private int StepsAtOnce(ElementSegment segment, List<Node> nodes) =>
        (IsScalar(segment, nodes) ? Copies(nodes) / VectorsAtOnce(nodes) : 1) switch
        {
            >= Bundle.MostSteps => Bundle.MostSteps,
            >= 2 => 2,
            _ => 1,
        };

    private void Write(IReadOnlyList<Segment> segments, bool sideBySide)
    {
        foreach (var segment in segments)
        {
            switch (segment)
            {
                case MatrixSegment product:
                    writer.Apply(product);
                    break;
                case ShiftSegment shift:
                    writer.Apply(shift);
                    break;
                default:
                    Write((ElementSegment)segment, [0], sideBySide);
                    break;
            }
        }
    }

    private void Write(ElementSegment segment, int[] steps, bool sideBySide)
    {
        var nodes = Node.InOrder(ValuesOf(segment));
        var survey = new Survey(nodes, ValuesOf(segment));
        Dictionary<Node, Operation>[] known = sideBySide && VectorsAtOnce(nodes) == 2 ? [[], []] : [[]];
        void Bundled(Action<Bundle> fill)
        {
            var bundle = new Bundle(survey, known);
            fill(bundle);
            code.Write(isLong && sideBySide ? Schedule.Of(bundle.Finish(), code.Registers) : bundle.Finish());
        }

        writer.ForEachVector(known.Length, () =>
        {
            if (!IsScalar(segment, nodes))
            {
                Bundled(bundle => KeepNumbers(bundle, segment, nodes, known));
            }

            foreach (var sum in nodes.Where(node => node.Op == Op.Sum))
            {
                writer.ForEachElement(sum[0].Shape.Size, () => Bundled(bundle => AddUp(bundle, sum, known)));
            }

            var bySize = segment.Stores.GroupBy(store => store.Target.Channel.Shape.Size);
            foreach (var group in bySize.OrderByDescending(group => group.Key))
            {
                writer.ForEachElement(group.Key, () => Bundled(bundle => bundle.Store([.. group], steps)));
            }
        });
        code.Release(known.SelectMany(values => values.Values));
    }

    // The numbers that arrays or stores use are worked out before the loops over elements. A sum starts at zero.
    private static void KeepNumbers(
        Bundle bundle, ElementSegment segment, List<Node> nodes, Dictionary<Node, Operation>[] known)
    {
        var numbers = nodes.Where(node => !node.Shape.IsScalar).SelectMany(node => node.Arguments)
            .Concat(ValuesOf(segment)).Where(node => node is { Shape.IsScalar: true, IsConstant: false })
            .Distinct().ToList();
        var plain = numbers.FindAll(node => node.Op != Op.Sum);
        var values = bundle.Evaluate(plain, 0);
        for (var vector = 0; vector < known.Length; vector++)
        {
            var next = 0;
            foreach (var node in numbers)
            {
                var value = node.Op == Op.Sum ? bundle.Add(new Operation(Deed.Zero)) : values[next++][vector];
                (known[vector][node], value.IsKept) = (value, true);
            }
        }
    }

    private static void AddUp(Bundle bundle, Node sum, Dictionary<Node, Operation>[] known)
    {
        var terms = bundle.Evaluate([sum[0]], 0)[0];
        for (var vector = 0; vector < known.Length; vector++)
        {
            var total = known[vector][sum];
            var added = bundle.Add(Operation.Call("Add", total, terms[vector]));
            (added.Local, added.IsKept) = (total.Local, true);
        }
    }
}
