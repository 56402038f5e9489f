using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Phynn.Equations;
using Phynn.Numerics;

namespace Phynn.Kernels;

/// <summary>What an interpreter's steps have come across.</summary>
/// <param name="ranges">Whether to keep the least and largest value of each node, which takes time.</param>
internal sealed class Watch(bool ranges = true)
{
    private readonly Dictionary<Tape, Extremes> seen = [];

    /// <summary>A stored value beyond this size counts as infinite.</summary>
    public double Limit { get; init; } = double.MaxValue;

    /// <summary>Where the first stored value that is not finite came from. The run ends with that step.</summary>
    public Fault? Fault { get; set; }

    /// <summary>The nodes of the loops that have run, if their ranges are kept.</summary>
    public IEnumerable<Node> Nodes => seen.Keys.SelectMany(tape => tape.Places.Keys).Distinct();

    /// <summary>Over all its elements and steps, leaving out NaN. (∞, −∞) for a node that has had no value.</summary>
    public (double Least, double Largest) RangeOf(Node node)
    {
        var (least, largest) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (var (tape, extremes) in seen)
        {
            var size = tape.Places.TryGetValue(node, out var place) ? node.Shape.Size : 0;
            for (var i = place; i < place + size; i++)
            {
                (least, largest) = (Math.Min(least, extremes.Least[i]), Math.Max(largest, extremes.Largest[i]));
            }
        }

        return (least, largest);
    }

    public Extremes? ExtremesOf(Tape tape) =>
        !ranges ? null
        : seen.TryGetValue(tape, out var extremes) ? extremes
        : seen[tape] = new Extremes(tape.RegisterCount);

    /// <summary>Of each register of a tape. They fill whole vectors.</summary>
    internal sealed class Extremes(int count)
    {
        public double[] Least { get; } = [.. Enumerable.Repeat(double.PositiveInfinity, count)];

        public double[] Largest { get; } = [.. Enumerable.Repeat(double.NegativeInfinity, count)];

        [MethodImpl(Simd.Hot)]
        public void Include(double[] values)
        {
            var now = MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan());
            var least = MemoryMarshal.Cast<double, Vector<double>>(Least.AsSpan());
            var largest = MemoryMarshal.Cast<double, Vector<double>>(Largest.AsSpan());
            for (var i = 0; i < now.Length; i++)
            {
                least[i] = Vector.ConditionalSelect(Vector.LessThan(now[i], least[i]), now[i], least[i]);
                largest[i] = Vector.ConditionalSelect(Vector.GreaterThan(now[i], largest[i]), now[i], largest[i]);
            }
        }
    }
}
