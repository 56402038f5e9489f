using Phynn.Equations;
using Phynn.Kernels;

namespace Phynn.Tests.Simulation;

public class InterpreterTests
{
    private static readonly Channel Carried = new(Kind.Carried, "x", Shape.Scalar);

    private readonly Graph graph = new();
    private readonly Interpreter interpreter = new();

    private Node X => graph.Leaf(new Access(Carried), Shape.Scalar);

    private Node Step => graph.Leaf(new StepSymbol(), Shape.Scalar);

    [Fact]
    public void The_parts_of_a_loop_add_up_to_the_whole()
    {
        var loop = Repeat(X + Step);

        interpreter.Run(loop, 0, 40);
        Assert.Equal(39 * 40 / 2, interpreter[Carried][0]);

        interpreter.Run(loop, 0, 60, origin: 40);
        Assert.Equal(99 * 100 / 2, interpreter[Carried][0]);
    }

    [Fact]
    public void A_loop_that_runs_again_sees_new_values_and_allocates_nothing()
    {
        var gain = new Channel(Kind.Value, "gain", Shape.Scalar);
        var loop = Repeat(X + graph.Leaf(new Access(gain), Shape.Scalar).Apply(Op.Sqrt));
        interpreter.Run(loop, 0, 100);
        interpreter[gain][0] = 9;

        var before = GC.GetAllocatedBytesForCurrentThread();
        interpreter.Run(loop, 0, 100);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal(300, interpreter[Carried][0]);
    }

    [Fact]
    public void A_watch_keeps_the_range_of_each_node()
    {
        var parabola = (Step - 30) * (Step - 30);
        interpreter.Watch = new Watch();

        interpreter.Run([Repeat(1 - parabola)]);

        Assert.Equal((-30, 69), interpreter.Watch.RangeOf(Step - 30));
        Assert.Equal((0, 69 * 69), interpreter.Watch.RangeOf(parabola));
        Assert.Null(interpreter.Watch.Fault);
    }

    [Fact]
    public void A_watch_stops_at_the_first_fault_that_reaches_a_store()
    {
        var (unused, root) = ((3 - Step).Apply(Op.Log), (6.5 - Step).Apply(Op.Sqrt));
        interpreter.Watch = new Watch();

        interpreter.Run([Repeat(Step.Apply(Op.IfLess, graph.Constant(3), unused, graph.One) + root)]);

        var fault = interpreter.Watch.Fault!;
        Assert.Equal((7, root, Carried), (fault.Step, fault.Node, fault.Target));
        Assert.Equal([-0.5], fault.Arguments);
        Assert.Equal((0, 7), interpreter.Watch.RangeOf(Step));
    }

    private static Loop Repeat(Node next) => new(0, 100, [new Store(new Access(Carried), next)]);
}
