using Phynn.Equations;

namespace Phynn.Simulation.Probing;

/// <summary>
/// Tells from the equations alone, with nothing simulated, that they are written for quantities of order one. It takes
/// every state to be 1, and looks for anything that does not fit that. A system that fails is probed.
/// </summary>
internal static class RangeCheck
{
    // Low enough to notice a temperature of 300.
    private const double Largest = 128;
    private const double Smallest = 1.0 / 1024;

    // Of a state's change over a step.
    private const double Slowest = 1e-7;
    private const double Fastest = 1e4;

    /// <summary>The largest of a control's or a parameter's starting values and its spread.</summary>
    public static double SizeOf(Variable variable) => Math.Max(variable.Spread, LargestOf(variable.Start));

    public static bool Passes(Setup setup)
    {
        var (system, grid) = (setup.System, setup.Grid);
        var sizes = new Dictionary<Node, double>();
        var roots = system.States.Select(state => state.Change).Concat(system.Outputs.Select(output => output.Value));
        foreach (var node in Node.InOrder(roots))
        {
            var a = node.Arguments.Count > 0 ? sizes[node[0]] : 0;
            var b = node.Arguments.Count > 1 ? sizes[node[1]] : 0;
            var size = sizes[node] = node.Op switch
            {
                Op.Constant => Math.Abs(node.Value),
                Op.Leaf => SizeOf(node.Symbol!, setup),
                Op.Add or Op.Subtract or Op.Min or Op.Max => Alike(a, b) ? Math.Max(a, b) : double.NaN,
                Op.Negate or Op.Abs or Op.Sum or Op.Roll or Op.Shift => a,
                Op.Multiply or Op.Product or Op.TransposedProduct => a * b,
                Op.Divide => a / b,
                Op.Power when node[1].IsConstant => Math.Pow(a, node[1].Value),
                Op.Sqrt => Math.Sqrt(a),
                Op.IfLess => Alike(a, b) ? Math.Max(sizes[node[2]], sizes[node[3]]) : double.NaN,
                _ => IsModest(a) ? 1 : double.NaN,
            };
            if (size is not (0 or > 1e-24 and < 1e24))
            {
                return false;
            }
        }

        foreach (var state in system.States)
        {
            if (!IsModest(LargestOf(state.Rest))
                || sizes[state.Change] * grid.Step is not (0 or > Slowest and < Fastest))
            {
                return false;
            }
        }

        return system.Outputs.All(output => IsModest(sizes[output.Value]));
    }

    private static bool IsModest(double size) => size is 0 or >= Smallest and <= Largest;

    private static bool Alike(double a, double b) => a == 0 || b == 0 || Math.Max(a, b) <= Largest * Math.Min(a, b);

    private static double LargestOf(IReadOnlyList<double> values)
    {
        var largest = 0.0;
        for (var i = 0; i < values.Count; i++)
        {
            largest = Math.Max(largest, Math.Abs(values[i]));
        }

        return largest;
    }

    private static double SizeOf(Symbol symbol, Setup setup) => symbol switch
    {
        StateSymbol => 1,
        NoiseSymbol => 0,
        TimeSymbol => setup.Grid.Step * Math.Min(setup.Grid.TotalSteps, 16),
        _ when setup.System.Variables.First(variable => variable.Name == symbol.Name) is var variable =>
            SizeOf(variable) is > 0 and var size ? size : variable.Magnitude,
        _ => 1,
    };
}
