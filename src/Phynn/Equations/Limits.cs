namespace Phynn.Equations;

/// <summary>
/// How large a system may be. Arrays are loops, so the size of a network does not count as operations.
/// </summary>
internal static class Limits
{
    public const int Characters = 100_000;
    public const int NameLength = 64;
    public const int Nesting = 64;
    public const int Operations = 5_000;
    public const int States = 200;
    public const int Declarations = 2_000;
    public const int ArrayLength = 65_536;
    public const int MatrixTerms = 64;

    /// <summary>In all the arrays of one system together: two matrices of 4096 × 4096.</summary>
    public const long Elements = 1 << 25;

    /// <summary>In one example, and in one delay.</summary>
    public const int Steps = 10_000_000;
}
