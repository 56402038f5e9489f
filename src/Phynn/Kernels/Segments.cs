using Phynn.Equations;

namespace Phynn.Kernels;

/// <summary>A part of a step that must be complete before the next begins.</summary>
internal abstract record Segment;

/// <summary>Stores of element-wise expressions, or of the sum of one.</summary>
internal sealed record ElementSegment(IReadOnlyList<Store> Stores) : Segment;

/// <summary>Y = Matrix·X, Y = Matrixᵀ·X, or Matrix += Y·Xᵀ.</summary>
internal sealed record MatrixSegment(MatrixAction Action, Access Matrix, Access X, Access Y) : Segment;

/// <summary>Y = X with its elements moved by some places, toward the end if those are positive.</summary>
internal sealed record ShiftSegment(Access X, Access Y, int Places, bool Wraps) : Segment;

internal enum MatrixAction
{
    Multiply,
    MultiplyTransposed,
    AddOuter,
}

/// <summary>Cuts a step at each sum, shift and matrix product, since those mix the elements of an array.</summary>
internal sealed class Segments
{
    private readonly List<Segment> segments = [];
    private readonly Dictionary<(Node Value, int Length), Access> kept = [];
    private int scratches;

    public static IReadOnlyList<Segment> Of(Loop loop)
    {
        var cutter = new Segments();
        var roots = Lowering.Lower(loop.Roots);
        var values = roots[0].Graph.Rewrite(roots, cutter.Cut);
        var next = loop.Stores.Count;
        foreach (var outer in loop.OuterStores)
        {
            var shape = outer.Target.Channel.Shape;
            var left = cutter.Keep(values[next++], shape.Rows);
            var right = cutter.Keep(values[next++], shape.Columns);
            cutter.segments.Add(new MatrixSegment(MatrixAction.AddOuter, outer.Target, right, left));
        }

        cutter.segments.Add(
            new ElementSegment([.. loop.Stores.Select((store, i) => store with { Value = values[i] })]));
        return cutter.segments;
    }

    private Node? Cut(Node node)
    {
        if (node.Op == Op.Sum)
        {
            return node.Graph.Leaf(Keep(node, 1), Shape.Scalar);
        }

        if (node.Op is Op.Roll or Op.Shift)
        {
            var (source, moved) = (Keep(node[0], node.Shape.Size), Scratch(node.Shape.Size));
            segments.Add(new ShiftSegment(source, moved, (int)node[1].Value, node.Op == Op.Roll));
            return node.Graph.Leaf(moved, node.Shape);
        }

        if (node.Op is not (Op.Product or Op.TransposedProduct))
        {
            return null;
        }

        var (action, length) = node.Op == Op.Product
            ? (MatrixAction.Multiply, node[0].Shape.Columns)
            : (MatrixAction.MultiplyTransposed, node[0].Shape.Rows);
        var argument = Keep(node[1], length);
        var result = Scratch(node.Shape.Size);
        segments.Add(new MatrixSegment(action, (Access)node[0].Symbol!, argument, result));
        return node.Graph.Leaf(result, node.Shape);
    }

    private Access Keep(Node value, int length)
    {
        if (!kept.TryGetValue((value, length), out var target))
        {
            kept[(value, length)] = target = Scratch(length);
            segments.Add(new ElementSegment([new Store(target, value)]));
        }

        return target;
    }

    private Access Scratch(int length) => new(new Channel(Kind.Scratch, $"scratch {scratches++}", new Shape(length)));
}
