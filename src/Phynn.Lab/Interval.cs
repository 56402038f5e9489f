namespace Phynn.Lab;

/// <summary>The numbers from <paramref name="Low"/> to <paramref name="High"/>, both included.</summary>
internal readonly record struct Interval(double Low, double High)
{
    public bool Contains(double value) => value >= Low && value <= High;

    public double Clamp(double value) => Math.Clamp(value, Low, High);
}
