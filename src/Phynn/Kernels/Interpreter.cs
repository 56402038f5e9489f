using Phynn.Equations;

namespace Phynn.Kernels;

/// <summary>
/// Runs a pass for one example in float64, plainly and slowly. Compiled kernels are checked against it.
/// </summary>
internal sealed class Interpreter
{
    private readonly Dictionary<Channel, double[]> memory = [];

    /// <summary>A channel's values, [row][element].</summary>
    public double[] this[Channel channel] => memory.TryGetValue(channel.Identity, out var values)
        ? values
        : memory[channel.Identity] = channel.Numbers?.ToArray() ?? new double[channel.Length];

    public void Run(IReadOnlyList<Loop> pass)
    {
        foreach (var sum in pass.SelectMany(loop => loop.Sums))
        {
            Array.Clear(this[sum]);
        }

        foreach (var loop in pass.Where(loop => !loop.IsEmpty))
        {
            if (loop.Routine is { } routine)
            {
                Run(routine);
            }
            else
            {
                Run(loop);
            }
        }
    }

    private static double At(double[] values, int element) => values[values.Length == 1 ? 0 : element];

    private static Span<double> Row(double[] values, Access access, int step)
    {
        var size = access.Channel.Shape.Size;
        return values.AsSpan(access.Channel.Row((step * access.Rate) + access.Shift) * size, size);
    }

    private static void Evaluate(Node node, double[][] x, double[] y, int step)
    {
        Span<double> arguments = stackalloc double[x.Length];
        var columns = x.Length > 0 ? node[0].Shape.Columns : 0;
        for (var i = 0; i < y.Length; i++)
        {
            for (var j = 0; j < x.Length && columns == 0; j++)
            {
                arguments[j] = At(x[j], i);
            }

            y[i] = node.Op switch
            {
                Op.Constant => node.Value,
                Op.Leaf => step,
                Op.Roll => At(x[0], (i - (int)node[1].Value + y.Length) % y.Length),
                Op.Shift => i - (int)node[1].Value is >= 0 and var j && j < y.Length ? At(x[0], j) : 0,
                Op.Sum => x[0].Sum(),
                Op.Product => Dot(x[0], i * columns, 1, x[1], columns),
                Op.TransposedProduct => Dot(x[0], i, columns, x[1], node[0].Shape.Rows),
                _ => ScalarMath.Apply(node.Op, arguments),
            };
        }
    }

    private static double Dot(double[] matrix, int start, int stride, double[] vector, int length)
    {
        var sum = 0.0;
        for (var i = 0; i < length; i++)
        {
            sum += matrix[start + (i * stride)] * At(vector, i);
        }

        return sum;
    }

    private void Run(Routine routine)
    {
        var (function, size) = (routine.Make(), routine.Results.Shape.Size);
        double[] arguments = [.. routine.Arguments.SelectMany(channel => this[channel])];
        var results = new double[routine.Results.Rows];
        for (var element = 0; element < size; element++)
        {
            var own = Enumerable.Range(0, routine.ArgumentCount).Select(row => arguments[(row * size) + element]);
            function([.. own], results);
            for (var row = 0; row < results.Length; row++)
            {
                this[routine.Results][(row * size) + element] = results[row];
            }
        }
    }

    private void Run(Loop loop)
    {
        var order = Node.InOrder(loop.Roots);
        var values = order.ToDictionary(node => node, node => new double[node.Shape.Size]);
        var arguments = order.ConvertAll(node => node.Arguments.Select(argument => values[argument]).ToArray());
        var sources = order.ConvertAll(node => node.Symbol is Access access ? this[access.Channel] : null);
        var targets = loop.Stores.Select(store => this[store.Target.Channel]).ToList();
        for (var count = 0; count < loop.To - loop.From; count++)
        {
            var step = loop.Backward ? loop.To - 1 - count : loop.From + count;
            for (var i = 0; i < order.Count; i++)
            {
                if (sources[i] is { } source)
                {
                    Row(source, (Access)order[i].Symbol!, step).CopyTo(values[order[i]]);
                }
                else
                {
                    Evaluate(order[i], arguments[i], values[order[i]], step);
                }
            }

            foreach (var (store, target) in loop.Stores.Zip(targets))
            {
                var row = Row(target, store.Target, step);
                for (var i = 0; i < row.Length; i++)
                {
                    row[i] = At(values[store.Value], i) + (store.Adds ? row[i] : 0);
                }
            }

            foreach (var outer in loop.OuterStores)
            {
                var row = Row(this[outer.Target.Channel], outer.Target, step);
                var columns = outer.Target.Channel.Shape.Columns;
                for (var i = 0; i < row.Length; i++)
                {
                    row[i] += At(values[outer.Left], i / columns) * At(values[outer.Right], i % columns);
                }
            }
        }
    }
}
