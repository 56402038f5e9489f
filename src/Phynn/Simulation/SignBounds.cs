using Phynn.Equations;

namespace Phynn.Simulation;

/// <summary>Keeps a trained time constant or decay rate on the side of zero where it starts.</summary>
internal static class SignBounds
{
    // How near to zero it may come, as a share of its start.
    private const double Nearest = 1e-3;

    /// <summary>The variable with the bounds for training. A bound of its own on that side is left as it is.</summary>
    public static Variable Of(Variable variable, DynamicalSystem system)
    {
        var sign = Math.Sign(variable.Start[0]);
        if (sign == 0 || variable.Start.Any(start => Math.Sign(start) != sign) || !system.Parameters.Contains(variable))
        {
            return variable;
        }

        double[] At(Node entry, double factor) => LinearPart.Evaluate(entry, system, parameter =>
            parameter == variable ? [.. parameter.Start.Select(start => factor * start)] : parameter.Start);

        // A decay rate lowers a state's own growth in proportion to itself.
        bool IsDamped(Node entry)
        {
            var (none, once, twice) = (At(entry, 0), At(entry, 1), At(entry, 2));
            return none.Zip(once, twice).All(rate => rate.Second < rate.First
                && Math.Abs(((rate.Third - rate.First) / (rate.Second - rate.First)) - 2) < 1e-6);
        }

        var linear = LinearPart.Of(system);

        // A time constant divides, so it must never be zero even if its own bound is.
        var divides = linear.Matrix.Any(entry => !Array.TrueForAll(At(entry, 0), double.IsFinite));
        var own = sign > 0 ? variable.Min : -variable.Max;
        if (divides ? own > 0 : double.IsFinite(own) || !linear.Diagonal.Any(IsDamped))
        {
            return variable;
        }

        var nearest = Nearest * variable.Start.Min(Math.Abs);
        return sign > 0 ? variable with { Min = nearest } : variable with { Max = -nearest };
    }
}
