using System.Runtime.CompilerServices;
using Phynn.Numerics;

namespace Phynn.Kernels;

/// <summary>A compiled pass over one block of examples.</summary>
internal sealed class Kernel
{
    private readonly VectorWidth width;
    private readonly Loop[] loops;
    private readonly CompiledLoop[] code;
    private readonly Location[] sums;
    private readonly Location[] noises;

    /// <param name="pass">The loops, in order.</param>
    /// <param name="workspace">The memory that they work on.</param>
    /// <param name="cleared">Channels that start at zero, besides those that the pass adds to.</param>
    public Kernel(IEnumerable<Loop> pass, Workspace workspace, IEnumerable<Channel>? cleared = null)
    {
        width = workspace.Workers.Width;
        loops = [.. pass.Where(loop => !loop.IsEmpty)];
        code = new CompiledLoop[loops.Length];
        workspace.Workers.For(loops.Length, (i, _) => code[i] = KernelCompiler.Compile(loops[i], workspace));

        Read = [.. loops.SelectMany(loop => loop.Read).Distinct()];
        sums = [.. loops.SelectMany(loop => loop.Sums).Concat(cleared ?? []).Distinct()
            .Select(sum => Used(sum, workspace[sum]))];
        noises = [.. Read.Where(read => read.Kind is Kind.Noise or Kind.CommonNoise).Select(noise => workspace[noise])];
    }

    public IReadOnlyList<Channel> Read { get; }

    /// <param name="block">Which 16 examples.</param>
    /// <param name="thread">Whose scratch memory.</param>
    /// <param name="random">The source of any noise.</param>
    /// <param name="end">Steps from this one on are left out.</param>
    [MethodImpl(Simd.Hot)]
    public void Run(int block, int thread, RandomStream random = default, int end = int.MaxValue)
    {
        foreach (var sum in sums)
        {
            sum.Span(block, thread).Clear();
        }

        for (var i = 0; i < noises.Length; i++)
        {
            LaneMath.FillNormal(width, random.Fork(i), noises[i].Span(block, thread));
        }

        for (var i = 0; i < loops.Length; i++)
        {
            if (loops[i].From < end)
            {
                code[i](block, thread, loops[i].From, Math.Min(loops[i].To, end));
            }
        }
    }

    // Nothing outside the pass reads a trace's gradient, so only the rows that the pass reaches need clearing.
    private Location Used(Channel channel, Location location)
    {
        if (channel.Kind != Kind.TraceGradient)
        {
            return location;
        }

        var rows = loops.SelectMany(loop => loop.Accesses.Where(access => access.Channel == channel)
            .SelectMany(access => new[] { access.Row(loop.From), access.Row(loop.To - 1) })).ToList();
        var rowLength = channel.Shape.Size * LaneArray.Lanes;
        return rows.Count == 0 ? location : location with
        {
            Start = location.Start + (rows.Min() * rowLength),
            Length = (rows.Max() + 1 - rows.Min()) * rowLength,
        };
    }
}
