using System.Runtime.InteropServices;

namespace Phynn.Numerics;

/// <summary>
/// Asks Linux to back a large array with pages of 2 MB, which most distributions do only on request. A batch sweeps
/// through more pages of 4 kB than the processor can keep the addresses of.
/// </summary>
internal static unsafe class HugePages
{
    private const nint Size = 2 << 20;

    // MADV_HUGEPAGE
    private const int Advice = 14;

    /// <summary>It serves the whole pages within the array, if they have not been written to yet.</summary>
    public static void Request<T>(Span<T> values)
        where T : unmanaged
    {
        fixed (T* start = values)
        {
            var (first, end) = (((nint)start + Size - 1) & -Size, (nint)(start + values.Length) & -Size);
            if (first < end && OperatingSystem.IsLinux())
            {
                // A kernel that has no such pages refuses, and the array is then as it was.
                _ = Advise(first, end - first, Advice);
            }
        }
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint start, nint length, int advice);
}
