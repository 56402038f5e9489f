namespace Phynn;

/// <summary>Refuses work that cannot fit in memory before any of it is allocated.</summary>
internal static class MemoryLimit
{
    /// <summary>The memory of this machine, or of its container.</summary>
    public static long Available => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>Throws "<paramref name="what"/> would need 90 GB of memory, … <paramref name="remedy"/>".</summary>
    public static void Require(double bytes, string what, string remedy)
    {
        if (!(bytes <= Available))
        {
            throw new InputException(
                $"{what} would need {Describe(bytes)} of memory, and there is {Describe(Available)}. {remedy}");
        }
    }

    /// <summary>The same for a single array, whose length .NET also limits. Returns the length.</summary>
    public static int RequireArray(double length, int bytesEach, string what, string remedy)
    {
        Require(length * bytesEach, what, remedy);
        return length <= Array.MaxLength
            ? (int)length
            : throw new InputException(FormattableString.Invariant(
                $"{what} would hold {length:N0} values, and the limit is {Array.MaxLength:N0}. {remedy}"));
    }

    public static string Describe(double bytes) => FormattableString.Invariant(bytes switch
    {
        >= 1e15 => (FormattableString)$"{bytes:0.#e0} bytes",
        >= 1e12 => $"{bytes / 1e12:0.#} TB",
        >= 1e9 => $"{bytes / 1e9:0.#} GB",
        >= 1e6 => $"{bytes / 1e6:0.#} MB",
        >= 1e3 => $"{bytes / 1e3:0.#} kB",
        _ => $"{bytes:0} bytes",
    });
}
