using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Phynn.Numerics;

/// <summary>Memory for a loop to fetch while it works: so many bytes more at each row.</summary>
internal readonly record struct Ahead(nint Start, nint BytesPerRow);

/// <summary>Hints that memory will be read soon. Any address is safe, and without SSE they do nothing.</summary>
internal static unsafe class Prefetch
{
    public const int LineBytes = 64;

    [MethodImpl(Simd.Inline)]
    public static void Line(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch1(address);
        }
    }

    [MethodImpl(Simd.Inline)]
    public static void Range(void* start, int bytes)
    {
        for (var offset = 0; offset < bytes; offset += LineBytes)
        {
            Line((byte*)start + offset);
        }
    }
}
