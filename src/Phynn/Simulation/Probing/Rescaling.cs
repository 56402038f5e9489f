using Phynn.Equations;

namespace Phynn.Simulation.Probing;

/// <summary>
/// Rewrites equations for their scaled quantities. Sizes and offsets pass up through each operation in float64, so
/// that 1e-40·N³ with N near 1e24 is a modest constant times the cube of a number near 1, and T − 300 has no 300 in it.
/// </summary>
internal sealed class Rescaling
{
    // Past this, a float32 argument loses digits of exp or of a phase that its offset need not cost.
    private const double LargeArgument = 16;
    private const int MostFactors = 8;

    private readonly DynamicalSystem system;
    private readonly Scales scales;
    private readonly TimeGrid grid;
    private readonly Dictionary<Node, Affine> made = [];

    private Rescaling(DynamicalSystem system, Scales scales, TimeGrid grid)
    {
        (this.system, this.scales, this.grid) = (system, scales, grid);
        var roots = system.States.Select(state => state.Change).Concat(system.Outputs.Select(output => output.Value));
        foreach (var node in Node.InOrder(roots))
        {
            made[node] = Of(node, [.. node.Arguments.Select(argument => made[argument])]);
            made[node].Unit.Locate(node.Spot);
        }
    }

    private Graph Graph => system.Graph;

    /// <summary>Every symbol but a matrix, the time and the noise then stands for its scaled value.</summary>
    public static DynamicalSystem Of(DynamicalSystem system, Scales scales, TimeGrid grid)
    {
        var rescaling = new Rescaling(system, scales, grid);
        return system with
        {
            States = [.. system.States.Select(rescaling.Of)],
            Outputs = [.. system.Outputs.Select(rescaling.Of)],
        };
    }

    // What to take from values that are compared or chosen among, and what then to divide them by.
    private static Scale Frame(params Affine[] values)
    {
        var varying = Array.FindAll(values, value => !value.IsConstant);
        return varying.Length == 0 ? new Scale(Scale.PowerNear(values.Max(value => Math.Abs(value.Offset))))
            : varying.All(value => value.IsNarrow)
                ? new Scale(Scale.PowerNear(varying.Max(value => Math.Abs(value.Factor))), varying[0].Offset)
            : new Scale(Scale.PowerNear(varying.Max(value => Math.Abs(value.Whole.Factor))));
    }

    private static Node In(Scale frame, Affine value) => (-frame.Offset + value).Over(frame.Size);

    private static Affine From(Scale frame, Node unit) => new(frame.Offset, frame.Size, unit, frame.Offset != 0);

    // A change that is known to be about this small.
    private static Affine Small(double size, Node change) => new(0, size, 1 / size * change, IsShifted: true);

    // √(A + a) = √A + a/(√A + √(A + a))
    private static Affine Root(Affine x) => x is { IsNarrow: true, Offset: > 0 }
        ? Math.Sqrt(x.Offset) + (x.Change / (Math.Sqrt(x.Offset) + Root(x.Whole))) with { IsShifted = true }
        : Homogeneous(x, 0.5, unit => unit.Apply(Op.Sqrt));

    // Of a function with f(kx) = k^degree·f(x) for k > 0.
    private static Affine Homogeneous(Affine x, double degree, Func<Node, Node> function)
    {
        var size = Math.Abs(x.Whole.Factor);
        return new Affine(0, Math.Pow(size, degree), function(x.Over(size)));
    }

    private static Affine Power(Affine x, Node exponent) =>
        x.IsNarrow && double.IsInteger(exponent.Value) && exponent.Value is > 0 and <= MostFactors
            ? Enumerable.Repeat(x, (int)exponent.Value).Aggregate((product, factor) => product * factor)
            : Homogeneous(x, exponent.Value, unit => unit.Apply(Op.Power, exponent));

    // exp(A + a) = exp A·(1 + (exp a − 1))
    private static Affine Exp(Affine x) => Math.Exp(x.Offset) * (Math.Abs(x.Factor) < 1
        ? 1 + Small(x.Factor, x.Change.Over(1).Apply(Op.Expm1))
        : new Affine(0, 1, x.Change.Over(1).Apply(Op.Exp)));

    private State Of(State state)
    {
        static Slope Times(double ratio, Slope slope) => new(slope.State, ratio * slope.Whole, ratio * slope.Beyond);

        var (scale, change) = (scales.OfState(state), made[state.Change]);
        return state with
        {
            Change = system.IsMap ? In(scale, change) : change.Over(scale.Size),
            Rest = scales.RestOf(state),
            Slopes = [.. state.Slopes.Select(slope => Times(scales.OfSignal(slope.State).Size / scale.Size, slope))],
        };
    }

    // An expression that has come down to a state alone must not be taken for that state, whose trace is another.
    private Output Of(Output output)
    {
        var value = In(scales.OfOutput(output), made[output.Value]);
        return output with { Value = output.State is null && value.Op == Op.Leaf ? value.Apply(Op.Max, value) : value };
    }

    private Affine Of(Node node, Affine[] x) => node.Op switch
    {
        Op.Constant => new Affine(node.Value, 0, Graph.Zero),
        Op.Leaf => Leaf(node),
        Op.Add => x[0] + x[1],
        Op.Subtract => x[0] - x[1],
        Op.Negate => -1 * x[0],
        Op.Multiply => x[0] * x[1],
        Op.Divide => x[0] / x[1],
        Op.Power when node[1].IsConstant => Power(x[0], node[1]),
        Op.Sqrt => Root(x[0]),
        Op.Abs when x[0].IsNarrow => Extreme(Op.Max, Math.Sign(x[0].Offset) * x[0], -Math.Sign(x[0].Offset) * x[0]),
        Op.Abs => Homogeneous(x[0], 1, unit => unit.Apply(Op.Abs)),
        Op.Min or Op.Max => Extreme(node.Op, x[0], x[1]),
        Op.IfLess => Choice(x),
        Op.Atan2 when Frame(x[0].Whole, x[1].Whole) is var frame =>
            new Affine(0, 1, In(frame, x[0]).Apply(Op.Atan2, In(frame, x[1]))),
        Op.Exp when x[0].IsNarrow && Math.Abs(x[0].Factor) < LargeArgument && double.IsNormal(Math.Exp(x[0].Offset)) =>
            Exp(x[0]),
        Op.Log when Math.Abs(x[0].Whole.Factor) is var size =>
            new Affine(Math.Log(size), 1, x[0].Over(size).Apply(Op.Log)),
        Op.Sin or Op.Cos or Op.Tan when Math.Abs(x[0].Offset) > LargeArgument =>
            Plain(node, [x[0] with { Offset = Math.IEEERemainder(x[0].Offset, Math.Tau) }]),
        Op.Sum when node[0].Shape.Size is var length =>
            x[0] with { Offset = length * x[0].Offset, Unit = Graph.SumOver(x[0].Unit, length) },
        Op.Roll => x[0] with { Unit = x[0].Unit.Apply(Op.Roll, node[1], node[2]) },
        Op.Shift => x[0].Whole with { Unit = x[0].Whole.Unit.Apply(Op.Shift, node[1], node[2]) },
        Op.Product or Op.TransposedProduct =>
            new Affine(0, x[0].Factor * x[1].Whole.Factor, 1 / x[0].Factor * node[0].Apply(node.Op, x[1].Whole.Unit)),
        _ => Plain(node, x),
    };

    // A function of pure numbers.
    private Affine Plain(Node node, Affine[] x) =>
        new(0, 1, Graph.Apply(node.Op, [.. x.Select(value => value.Over(1))]));

    private Affine Extreme(Op op, Affine a, Affine b)
    {
        var frame = Frame(a, b);
        return From(frame, Graph.Apply(op, In(frame, a), In(frame, b)));
    }

    private Affine Choice(Affine[] x)
    {
        var (compared, chosen) = (Frame(x[0], x[1]), Frame(x[2], x[3]));
        return From(
            chosen,
            Graph.Apply(Op.IfLess, In(compared, x[0]), In(compared, x[1]), In(chosen, x[2]), In(chosen, x[3])));
    }

    // The time, the noise and a matrix are read as they are, so their sizes are divided out here.
    private Affine Leaf(Node leaf)
    {
        Affine Sized(double size) => new(0, size, 1 / size * leaf);

        return leaf.Symbol switch
        {
            StateSymbol state => From(scales.OfSignal(state.Name), leaf),
            TimeSymbol => Sized(Scale.PowerNear(grid.TotalSteps * grid.Step)),
            NoiseSymbol => Sized(Scale.PowerNear(1 / Math.Sqrt(grid.Step))),
            _ when leaf.Shape.IsMatrix => new Affine(
                0, Scale.PowerNear(RangeCheck.SizeOf(system.Variables.First(v => v.Name == leaf.Symbol!.Name))), leaf),
            _ => From(scales.OfVariable(leaf.Symbol!.Name), leaf),
        };
    }
}
