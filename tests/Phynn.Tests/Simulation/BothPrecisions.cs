using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;

namespace Phynn.Tests.Simulation;

/// <summary>Evaluates an expression by the interpreter, and by a kernel of each width.</summary>
internal static class BothPrecisions
{
    /// <summary>An array of these numbers.</summary>
    public static Node Given(Graph graph, string name, params double[] numbers)
    {
        var channel = new Channel(Kind.Constant, name, new Shape(numbers.Length)) { Numbers = numbers };
        return graph.Leaf(new Access(channel), channel.Shape);
    }

    /// <summary>The gradient of the sum of an array's elements.</summary>
    public static Node Slope(Node value, Node leaf) =>
        new Derivatives([new Seed(value, value.Graph.One, value.Shape.Size)])[leaf];

    public static void Equal(double[] expected, Node value, double relative = 1e-6, double absolute = 0)
    {
        foreach (var results in Results(value, expected.Length))
        {
            foreach (var (i, result) in results.Index())
            {
                var tolerance = absolute + (relative * Math.Abs(expected[i]));
                Near.Equal(expected[i], result, tolerance, $"element {i} of {Printer.Print(value)}");
            }
        }
    }

    public static IEnumerable<double[]> Results(Node value, int length)
    {
        var target = new Channel(Kind.Trace, "result", new Shape(length));
        Loop[] pass = [Loop.Once(0, [new Store(new Access(target), value)])];
        var interpreter = new Interpreter();
        interpreter.Run(pass);
        yield return interpreter[target];

        foreach (var width in Enum.GetValues<VectorWidth>())
        {
            using var workers = new Workers(1, width);
            var workspace = new Workspace(LaneArray.Lanes, workers);
            new Kernel(pass, workspace).Run(0, 0);
            var results = new float[length];
            workspace.Read(target, LaneArray.Lanes - 1, 0, results);
            yield return [.. results.Select(result => (double)result)];
        }
    }
}
