using Phynn.Numerics;

namespace Phynn.Kernels;

/// <summary>
/// Runs a pass for one example in float64, with nothing to compile. It measures systems, explains their failures, and
/// is what compiled kernels are checked against. A loop is prepared when it first runs, so keep and reuse the loops.
/// </summary>
internal sealed class Interpreter
{
    private readonly Dictionary<Channel, double[]> memory = [];
    private readonly Dictionary<Loop, Tape> tapes = new(ReferenceEqualityComparer.Instance);

    /// <summary>Sees every step from now on. While it holds a fault, no more steps are taken.</summary>
    public Watch? Watch { get; set; }

    /// <summary>A channel's values, [row][element].</summary>
    public double[] this[Channel channel] => memory.TryGetValue(channel.Identity, out var values)
        ? values
        : memory[channel.Identity] = channel.Numbers?.ToArray() ?? new double[channel.Length];

    /// <summary>Takes over one example's values of a channel from the kernels' memory, that of thread 0.</summary>
    public void Load(Workspace workspace, Channel channel, int example)
    {
        var source = workspace[channel].Span(example / LaneArray.Lanes);
        var target = this[channel];
        for (var i = 0; i < target.Length; i++)
        {
            target[i] = source[channel.HasLanes ? (i * LaneArray.Lanes) + (example % LaneArray.Lanes) : i];
        }
    }

    public void Run(IReadOnlyList<Loop> pass) => Run(pass, Window.Whole);

    /// <summary>Leaves out the steps beyond a window, as a kernel does.</summary>
    public void Run(IReadOnlyList<Loop> pass, Window window)
    {
        foreach (var sum in pass.SelectMany(loop => loop.Sums))
        {
            Array.Clear(this[sum]);
        }

        foreach (var loop in pass)
        {
            var (from, to) = window.StepsOf(loop);
            Run(loop, from, to, window.Origin);
        }
    }

    /// <summary>
    /// Takes the steps from ≤ k &lt; to of one loop, whatever its own are, and clears nothing. Step k is step
    /// origin + k since t = 0.
    /// </summary>
    public void Run(Loop loop, int from, int to, long origin = 0)
    {
        if (from >= to || loop.IsEmpty || Watch?.Fault is not null)
        {
            return;
        }

        if (loop.Routine is { } routine)
        {
            Run(routine);
            return;
        }

        if (!tapes.TryGetValue(loop, out var tape))
        {
            tapes[loop] = tape = new Tape(loop, this);
        }

        tape.Run(from, to, origin, Watch);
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
}
