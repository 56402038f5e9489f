using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Phynn.Numerics;

namespace Phynn.Training;

/// <summary>
/// Holds the drive to a size that the device can use. Beyond it a phase wraps or a response saturates, the gradient
/// turns to noise, and Adam would let the mask grow on that noise for ever.
/// </summary>
internal static class DriveLimit
{
    private const double Stiffness = 0.05;

    /// <summary>The share by which one update shrinks the mask: in proportion to the drive's excess.</summary>
    /// <param name="drive">Of one block.</param>
    /// <param name="limit">Its largest rms, in the same units.</param>
    [MethodImpl(Simd.Hot)]
    public static double Shrinkage(ReadOnlySpan<float> drive, double limit)
    {
        var squares = Vector<float>.Zero;
        foreach (var values in MemoryMarshal.Cast<float, Vector<float>>(drive))
        {
            squares += values * values;
        }

        return Stiffness * Math.Clamp((Math.Sqrt(Vector.Sum(squares) / drive.Length) / limit) - 1, 0, 1);
    }
}
