using Phynn.Equations;

namespace Phynn.Simulation.Kernels;

/// <summary>A part of a step that must be complete before the next begins.</summary>
internal abstract record Stage;

/// <summary>Stores of element-wise expressions, or of the sum of one.</summary>
internal sealed record ElementStage(IReadOnlyList<Store> Stores) : Stage;

/// <summary>Y = Matrix·X, Y = Matrixᵀ·X, or Matrix += Y·Xᵀ.</summary>
internal sealed record MatrixStage(MatrixAction Action, Access Matrix, Access X, Access Y) : Stage;

internal enum MatrixAction
{
    Multiply,
    MultiplyTransposed,
    AddOuter,
}

/// <summary>Cuts a step at each sum and matrix product, since those need all the elements of their argument.</summary>
internal sealed class Stages
{
    private readonly List<Stage> stages = [];
    private int scratches;

    public static IReadOnlyList<Stage> Of(Loop loop)
    {
        var cutter = new Stages();
        var roots = Lowering.Lower(loop.Roots);
        var values = roots[0].Graph.Rewrite(roots, cutter.Cut);
        var next = loop.Stores.Count;
        foreach (var outer in loop.OuterStores)
        {
            var shape = outer.Target.Channel.Shape;
            var left = cutter.Keep(values[next++], shape.Rows);
            var right = cutter.Keep(values[next++], shape.Columns);
            cutter.stages.Add(new MatrixStage(MatrixAction.AddOuter, outer.Target, right, left));
        }

        cutter.stages.Add(new ElementStage([.. loop.Stores.Select((store, i) => store with { Value = values[i] })]));
        return cutter.stages;
    }

    private Node? Cut(Node node)
    {
        if (node.Op == Op.Sum)
        {
            return node.Graph.Leaf(Keep(node, 1), Shape.Scalar);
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
        stages.Add(new MatrixStage(action, (Access)node[0].Symbol!, argument, result));
        return node.Graph.Leaf(result, node.Shape);
    }

    private Access Keep(Node value, int length)
    {
        var target = Scratch(length);
        stages.Add(new ElementStage([new Store(target, value)]));
        return target;
    }

    private Access Scratch(int length) => new(new Channel(Kind.Scratch, $"scratch {scratches++}", new Shape(length)));
}
