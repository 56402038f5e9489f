using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Phynn.Numerics;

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
