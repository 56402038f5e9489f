using System.Runtime.CompilerServices;
using Phynn.Numerics;

namespace Phynn.Kernels;

/// <summary>A float64 function from the rows of one channel to those of another. It may keep scratch memory.</summary>
internal delegate void ElementFunction(ReadOnlySpan<double> arguments, Span<double> results);

/// <summary>
/// Work that is too long for an expression and is the same for all examples, done for each element in turn. It reads
/// the mean over the lanes, and writes to every lane. So a value that the lanes share passes through as it is, and a
/// linear function of gradients keeps their sum.
/// </summary>
/// <param name="Arguments">Channels of one shape, whose rows are the function's arguments, one after another.</param>
/// <param name="Results">Receives its results as rows.</param>
/// <param name="Make">Makes the function, for one thread.</param>
internal sealed record Routine(IReadOnlyList<Channel> Arguments, Channel Results, Func<ElementFunction> Make)
{
    private const int Lanes = LaneArray.Lanes;

    public int ArgumentCount => Arguments.Sum(channel => channel.Rows);

    public CompiledLoop Compile(Workspace workspace)
    {
        Caller[] callers = [.. Enumerable.Range(0, workspace.Workers.Threads).Select(_ => new Caller(this, workspace))];
        return (block, thread, _, _, _) => callers[thread].Call((int)block, (int)thread);
    }

    // Parameters change only between batches, so an element's results are kept until its arguments change.
    private sealed class Caller(Routine routine, Workspace workspace)
    {
        private readonly ElementFunction function = routine.Make();
        private readonly Location[] sources = [.. routine.Arguments.Select(channel => workspace[channel])];
        private readonly Location target = workspace[routine.Results];
        private readonly int size = routine.Results.Shape.Size;
        private readonly double[] arguments = new double[routine.ArgumentCount];
        private readonly double[] keptArguments = Unknown(routine.ArgumentCount * routine.Results.Shape.Size);
        private readonly double[] keptResults = Unknown((int)routine.Results.Length);

        [MethodImpl(Simd.Hot)]
        public void Call(int block, int thread)
        {
            var rows = keptResults.Length / size;
            for (var element = 0; element < size; element++)
            {
                Gather(block, thread, element);
                var kept = keptArguments.AsSpan(element * arguments.Length, arguments.Length);
                var results = keptResults.AsSpan(element * rows, rows);
                if (!kept.SequenceEqual(arguments))
                {
                    function(arguments, results);
                    arguments.CopyTo(kept);
                }

                var values = target.Span(block, thread);
                for (var row = 0; row < rows; row++)
                {
                    values.Slice(((row * size) + element) * Lanes, Lanes).Fill((float)results[row]);
                }
            }
        }

        private static double[] Unknown(int length) => [.. Enumerable.Repeat(double.NaN, length)];

        [MethodImpl(Simd.Hot)]
        private void Gather(int block, int thread, int element)
        {
            var next = 0;
            foreach (var source in sources)
            {
                var values = source.Span(block, thread);
                for (var start = element * Lanes; start < values.Length; start += size * Lanes)
                {
                    var sum = 0.0;
                    foreach (var value in values.Slice(start, Lanes))
                    {
                        sum += value;
                    }

                    arguments[next++] = sum / Lanes;
                }
            }
        }
    }
}
