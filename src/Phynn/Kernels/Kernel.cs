using System.Runtime.CompilerServices;
using Phynn.Numerics;

namespace Phynn.Kernels;

/// <summary>The steps From ≤ k &lt; To of a run whose step 0 comes Origin steps after t = 0.</summary>
internal readonly record struct Window(long Origin, int From, int To)
{
    public static Window Whole => new(0, int.MinValue, int.MaxValue);

    /// <summary>Those of a loop's steps that lie within it.</summary>
    [MethodImpl(Simd.Inline)]
    public (int From, int To) StepsOf(Loop loop)
    {
        var shift = loop.IsAnchored ? Origin : 0;
        var to = loop.To == Loop.Endless ? To : Math.Min(loop.To - shift, To);
        return ((int)Math.Max(loop.From - shift, From), (int)Math.Max(to, From));
    }
}

/// <summary>A compiled pass over one block of examples.</summary>
internal sealed class Kernel
{
    private readonly Loop[] loops;
    private readonly CompiledLoop[] code;
    private readonly Location[] sums;

    /// <param name="pass">The loops, in order.</param>
    /// <param name="workspace">The memory that they work on.</param>
    /// <param name="cleared">Channels that start at zero, besides those that the pass adds to.</param>
    public Kernel(IEnumerable<Loop> pass, Workspace workspace, IEnumerable<Channel>? cleared = null)
    {
        var added = new Sums(pass, workspace, cleared ?? []);
        (loops, sums) = ([.. added.Loops], added.Cleared);
        code = new CompiledLoop[loops.Length];
        workspace.Workers.For(loops.Length, (i, _) =>
            code[i] = loops[i].Routine?.Compile(workspace) ?? KernelCompiler.Compile(loops[i], workspace));

        Read = [.. loops.SelectMany(loop => loop.Read).Distinct()];
    }

    public IReadOnlyList<Channel> Read { get; }

    /// <param name="block">Which 16 examples.</param>
    /// <param name="thread">Whose scratch memory.</param>
    [MethodImpl(Simd.Hot)]
    public void Run(int block, int thread) => Run(block, thread, Window.Whole);

    /// <summary>Leaves out the steps beyond a window.</summary>
    [MethodImpl(Simd.Hot)]
    public void Run(int block, int thread, Window window)
    {
        foreach (var sum in sums)
        {
            sum.Span(block, thread).Clear();
        }

        for (var i = 0; i < loops.Length; i++)
        {
            var (from, to) = window.StepsOf(loops[i]);
            if (from < to)
            {
                code[i](block, thread, from, to, window.Origin * loops[i].Rate);
            }
        }
    }
}
