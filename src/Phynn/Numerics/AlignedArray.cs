using System.Runtime.CompilerServices;

namespace Phynn.Numerics;

/// <summary>
/// Zeroed floats that start on a cache line and never move, so that kernels can keep pointers to them.
/// </summary>
internal sealed unsafe class AlignedArray
{
    private const int CacheLine = 64;

    private readonly float[] storage;
    private readonly int start;

    public AlignedArray(long length)
    {
        Length = checked((int)length);
        storage = GC.AllocateArray<float>(Length + (CacheLine / sizeof(float)), pinned: true);
        start = (int)(-(nint)Unsafe.AsPointer(ref storage[0]) & (CacheLine - 1)) / sizeof(float);
        HugePages.Request(Span);
    }

    public int Length { get; }

    public Span<float> Span => storage.AsSpan(start, Length);

    /// <summary>Valid for as long as this object is reachable.</summary>
    public float* Pointer => (float*)Unsafe.AsPointer(ref storage[start]);
}
