using Phynn.Equations;
using Phynn.Simulation.Probing;

namespace Phynn.Simulation;

/// <summary>
/// How the drive m(t)·x becomes what a device gets. It is clipped to its limits. At an operating point it is then added
/// to a bias, and the sum is clipped to the bounds of its control.
/// </summary>
/// <param name="Drive">The limits of the drive.</param>
/// <param name="Sum">The bounds of the sum, or null if the drive stands alone.</param>
internal sealed record Actuator((double Low, double High) Drive, (double Low, double High)? Sum)
{
    public static Actuator Of(Setup setup, Input input)
    {
        var control = setup.System.Controls.FirstOrDefault(candidate => candidate.Name == input.Name);
        var (min, max) = (control?.Min ?? double.NegativeInfinity, control?.Max ?? double.PositiveInfinity);
        return setup.AddsInput
            ? new Actuator((setup.InputMin, setup.InputMax), (min, max))
            : new Actuator((Math.Max(setup.InputMin, min), Math.Min(setup.InputMax, max)), null);
    }

    public static float Clip(float value, (double Low, double High) range) =>
        Math.Clamp(value, (float)range.Low, (float)range.High);

    /// <param name="drive">m(t)·x, in units of <paramref name="unit"/>.</param>
    /// <param name="unit">The input's scale.</param>
    /// <param name="bias">As kernels hold it.</param>
    /// <param name="target">The scale of the control or the state, which the result has too.</param>
    public Node Deliver(Node drive, double unit, Node bias, Scale target)
    {
        var clipped = unit / target.Size * Clip(drive, (Drive.Low / unit, Drive.High / unit));
        return Sum is { } bounds
            ? Clip(bias + clipped, (target.ToKernel(bounds.Low), target.ToKernel(bounds.High)))
            : clipped + target.ToKernel(0);
    }

    public float Deliver(float drive, float bias) =>
        Sum is { } bounds ? Clip(bias + Clip(drive, Drive), bounds) : Clip(drive, Drive);

    /// <param name="drive">[step][element].</param>
    /// <param name="bias">Likewise, or one step that serves them all.</param>
    public float[] Deliver(float[] drive, float[] bias)
    {
        var delivered = new float[drive.Length];
        for (var i = 0; i < drive.Length; i++)
        {
            delivered[i] = Deliver(drive[i], bias[i % bias.Length]);
        }

        return delivered;
    }

    /// <summary>The drive for which the device gets a bound, and which no rounding carries past it.</summary>
    public float DriveFor(float bound, float bias, bool isUpper)
    {
        if (Sum is null)
        {
            return bound;
        }

        var drive = bound - bias;
        while (isUpper ? bias + drive > bound : bias + drive < bound)
        {
            drive = isUpper ? MathF.BitDecrement(drive) : MathF.BitIncrement(drive);
        }

        return drive;
    }

    private static Node Clip(Node value, (double Low, double High) range)
    {
        value = double.IsFinite(range.High) ? value.Graph.Constant(range.High).Apply(Op.Min, value) : value;
        return double.IsFinite(range.Low) ? value.Graph.Constant(range.Low).Apply(Op.Max, value) : value;
    }
}
