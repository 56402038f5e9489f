namespace Phynn.Testing;

/// <summary>Tolerance checks that fail on NaN.</summary>
internal static class Near
{
    public static void Equal(double expected, double actual, double tolerance, string what = "value") =>
        Assert.True(
            Math.Abs(expected - actual) <= tolerance,
            $"{what}: expected {expected:R} within {tolerance:G3}, got {actual:R}");

    public static void Equal(
        IEnumerable<double> expected, IEnumerable<double> actual, double tolerance, string what = "value")
    {
        double[] wanted = [.. expected];
        double[] found = [.. actual];
        Assert.NotEmpty(wanted);
        Assert.Equal(wanted.Length, found.Length);
        for (var i = 0; i < wanted.Length; i++)
        {
            Equal(wanted[i], found[i], tolerance, $"{what} {i}");
        }
    }

    public static void Equal(
        IEnumerable<double> expected, IEnumerable<float> actual, double tolerance, string what = "value") =>
        Equal(expected, actual.Select(value => (double)value), tolerance, what);
}
