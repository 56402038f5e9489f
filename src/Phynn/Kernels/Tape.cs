using System.Numerics;
using System.Runtime.CompilerServices;
using Phynn.Equations;
using Phynn.Numerics;

namespace Phynn.Kernels;

/// <summary>A loop as flat lists of reads, float64 operations and stores, on the memory of one interpreter.</summary>
internal sealed class Tape
{
    private readonly Loop loop;
    private readonly Dictionary<Node, int> places = [];
    private readonly double[] registers;

    // What no step changes is done once in a run.
    private readonly Part steady;
    private readonly Part changing;
    private readonly Transfer[] stores;
    private readonly Outer[] outerStores;

    // Register 0 holds the number of the step.
    public Tape(Loop loop, Interpreter memory)
    {
        this.loop = loop;
        var order = Node.InOrder(loop.Roots);
        var written = loop.Stores.Select(store => memory[store.Target.Channel])
            .Concat(loop.OuterStores.Select(outer => memory[outer.Target.Channel])).ToHashSet();
        var varying = new HashSet<Node>();
        var count = 1;
        foreach (var node in order)
        {
            places[node] = node.Symbol is StepSymbol ? 0 : count;
            count = checked(count + node.Shape.Size);
            var changes = node.Symbol is Access read
                ? read.Channel.Steps > 0 || written.Contains(memory[read.Channel])
                : node.Symbol is StepSymbol || node.Arguments.Any(varying.Contains);
            if (changes)
            {
                varying.Add(node);
            }
        }

        registers = new double[count + Vector<double>.Count - (count % Vector<double>.Count)];
        order.ForEach(node => registers[places[node]] = node.Value);

        Transfer Link(Access access, Node node, bool adds = false) =>
            new(access, memory[access.Channel], places[node], node.Shape.IsScalar ? 0 : 1, adds);

        Part PartOf(List<Node> nodes) => new(
            [.. nodes.Where(node => node.Symbol is Access).Select(node => Link((Access)node.Symbol!, node))],
            InstructionsOf(nodes.FindAll(node => node.Arguments.Count > 0)));

        steady = PartOf(order.FindAll(node => !varying.Contains(node)));
        changing = PartOf(order.FindAll(varying.Contains));
        stores = [.. loop.Stores.Select(store => Link(store.Target, store.Value, store.Adds))];
        outerStores = [.. loop.OuterStores.Select(outer => new Outer(
            Link(outer.Target, outer.Left), Link(outer.Target, outer.Right), outer.Target.Channel.Shape.Columns))];
    }

    public int RegisterCount => registers.Length;

    /// <summary>Where each node's elements start among the registers.</summary>
    public IReadOnlyDictionary<Node, int> Places => places;

    [MethodImpl(Simd.Hot)]
    public void Run(int from, int to, long origin, Watch? watch)
    {
        var extremes = watch?.ExtremesOf(this);
        Evaluate(steady, from);
        for (var count = 0; count < to - from; count++)
        {
            var step = loop.Backward ? to - 1 - count : from + count;
            registers[0] = origin + step;
            Evaluate(changing, step);
            extremes?.Include(registers);
            if (!Store(step, watch?.Limit ?? 0) && watch is not null)
            {
                watch.Fault = Fault.Find(loop, origin + step, watch.Limit, ValuesOf);
                return;
            }
        }
    }

    // A query over these structs would be compiled at the start of every run, which takes longer than a probe.
    private Instruction[] InstructionsOf(List<Node> nodes)
    {
        var instructions = new Instruction[nodes.Count];
        for (var i = 0; i < instructions.Length; i++)
        {
            instructions[i] = new Instruction(nodes[i], places);
        }

        return instructions;
    }

    private double[] ValuesOf(Node node) => registers[places[node]..(places[node] + node.Shape.Size)];

    [MethodImpl(Simd.Inline)]
    private unsafe void Evaluate(Part part, int step)
    {
        foreach (var read in part.Reads)
        {
            if (read.Size == 1)
            {
                registers[read.Register] = read.Memory[read.Start(step)];
            }
            else
            {
                Array.Copy(read.Memory, read.Start(step), registers, read.Register, read.Size);
            }
        }

        fixed (double* first = registers)
        {
            Instruction.Run(part.Instructions, first);
        }
    }

    // False if a value is NaN, or beyond the limit.
    [MethodImpl(Simd.Inline)]
    private bool Store(int step, double limit)
    {
        var finite = true;
        foreach (var store in stores)
        {
            var row = store.Memory.AsSpan(store.Start(step), store.Size);
            for (var i = 0; i < row.Length; i++)
            {
                var value = registers[store.Register + (i * store.Stride)];
                finite &= Math.Abs(value) <= limit;
                row[i] = store.Adds ? row[i] + value : value;
            }
        }

        foreach (var (left, right, columns) in outerStores)
        {
            var row = left.Memory.AsSpan(left.Start(step), left.Size);
            for (var i = 0; i < row.Length; i++)
            {
                row[i] += registers[left.Register + (i / columns * left.Stride)]
                    * registers[right.Register + (i % columns * right.Stride)];
            }
        }

        return finite;
    }

    private sealed record Outer(Transfer Left, Transfer Right, int Columns);

    private sealed record Part(Transfer[] Reads, Instruction[] Instructions);

    // Between a channel's row and a node's registers, whose stride is 0 if a number is repeated.
    private sealed record Transfer(Access Access, double[] Memory, int Register, int Stride, bool Adds)
    {
        private readonly int rate = Access.Channel.Steps == 0 ? 0 : Access.Rate;
        private readonly int shift = Access.Channel.Steps == 0 ? 0 : Access.Shift - Access.Channel.First;
        private readonly int hold = Access.Channel.Hold;

        public int Size { get; } = Access.Channel.Shape.Size;

        [MethodImpl(Simd.Inline)]
        public int Start(int step) => (hold == 1 ? (step * rate) + shift : ((step * rate) + shift) / hold) * Size;
    }
}
