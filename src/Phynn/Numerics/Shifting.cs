using System.Runtime.CompilerServices;

namespace Phynn.Numerics;

/// <summary>Moves the values of an array along it.</summary>
internal static class Shifting
{
    /// <summary>
    /// y[i + places] = x[i], for fewer places than there are values. What leaves at one end enters at the other if it
    /// wraps, and otherwise zeros do.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static void Move<T>(ReadOnlySpan<T> x, Span<T> y, int places, bool wraps)
    {
        var cut = places < 0 ? -places : x.Length - places;
        x[..cut].CopyTo(y[^cut..]);
        x[cut..].CopyTo(y);
        if (!wraps)
        {
            (places < 0 ? y[^cut..] : y[..places]).Clear();
        }
    }
}
