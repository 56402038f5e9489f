using Phynn.Numerics;

namespace Phynn.Tests.Numerics;

/// <summary>What the tests of kernels share.</summary>
internal static class Operands
{
    /// <summary>Every width: one that this processor lacks is emulated.</summary>
    public static IReadOnlyList<VectorWidth> Widths { get; } = Enum.GetValues<VectorWidth>();

    /// <summary>Values uniform on [−1, 1).</summary>
    public static float[] Values(int count, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => (2 * random.NextSingle()) - 1)];
    }

    public static double Sum(int count, Func<int, double> term) => Enumerable.Range(0, count).Sum(term);

    public static double[] Table(int rows, int columns, Func<int, int, double> entry) =>
        [.. Enumerable.Range(0, rows * columns).Select(i => entry(i / columns, i % columns))];
}
