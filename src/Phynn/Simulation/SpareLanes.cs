using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Phynn.Numerics;

namespace Phynn.Simulation;

/// <summary>
/// The lanes after a batch's last example. Their error is zero, so they add nothing to a gradient as long as they stay
/// finite. They repeat the last example, which is the only input known to be safe for any equations.
/// </summary>
internal static class SpareLanes
{
    private const int Lanes = LaneArray.Lanes;

    /// <param name="lastBlock">[row][lane].</param>
    /// <param name="examples">In the whole batch.</param>
    [MethodImpl(Simd.Hot)]
    public static void Fill(Span<float> lastBlock, int examples)
    {
        var used = examples % Lanes;
        if (used == 0)
        {
            return;
        }

        var quads = MemoryMarshal.Cast<float, Vector128<float>>(lastBlock);
        var kept = Vector128.LessThan(Vector128<float>.Indices, Vector128.Create((float)(used % 4)));
        for (var row = 0; row < lastBlock.Length / Lanes; row++)
        {
            var last = Vector128.Create(lastBlock[(row * Lanes) + used - 1]);
            var quad = (row * 4) + (used / 4);
            quads[quad] = Vector128.ConditionalSelect(kept, quads[quad], last);
            while (++quad % 4 != 0)
            {
                quads[quad] = last;
            }
        }
    }
}
