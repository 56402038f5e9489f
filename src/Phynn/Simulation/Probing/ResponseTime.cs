using System.Globalization;
using Phynn.Equations;

namespace Phynn.Simulation.Probing;

/// <summary>
/// How long a device with no delay remembers its input. About the operating point, an impulse gives each state the
/// response x(σ) = (σ − J)⁻¹·∂F/∂u in Laplace's σ. For a decay at the rate a, σ·x² is largest at σ = a, and for a
/// ringing at about its angular frequency. Of several, the one wins that a white drive excites most.
/// </summary>
internal static class ResponseTime
{
    private const int MostElements = 200;

    // Rates are searched from this far above the fastest, over so many decades.
    private const double Above = 100;
    private const int Decades = 14;
    private const int PerDecade = 5;

    /// <summary>The times, with that as their step if nothing else gives one and the device has one.</summary>
    /// <exception cref="DivergedException">The device has no operating point, or an unstable one.</exception>
    public static TimeText Fill(TimeText time, SystemText text, DynamicalSystem system) =>
        time is { FitsDevice: true, Step: null, Input: null, End: null, Frame: null }
        && !system.IsMap && !system.Delayed.Any() && !SystemBinder.Bind(text, 0, symbolic: true).Delayed.Any()
        && Of(system) is { } step
            ? time with
            {
                Step = new SourceText(
                    step.ToString("G1", CultureInfo.InvariantCulture) + (system.HasUnits ? " s" : ""), time.Place),
            }
            : time;

    private static double? Of(DynamicalSystem system)
    {
        var input = system.Controls.FirstOrDefault(control => control.Name == system.Inputs[0].Name);
        if (input is null || RestOf(system).Length > MostElements)
        {
            return null;
        }

        // Any step will do for settling, which cuts it as finely as it needs.
        var step = Fastest(JacobianOf(system)) is > 0 and var rate ? 1 / rate : 1;
        var grid = new TimeGrid(step, 0, 1, 1, 0, 1) { IsConcurrent = true };
        (system, var unrest) = Settling.Of(Setup.Of(system, grid, operatingPoint: true));
        if (unrest == Settling.Unstable)
        {
            throw new DivergedException($"{unrest} Otherwise give time.input, which cannot be measured there.");
        }

        var (jacobian, push) = (JacobianOf(system), Push(system, input));
        var highest = Above * Fastest(jacobian);
        double[] rates = [.. Enumerable.Range(0, Decades * PerDecade)
            .Select(i => highest * Math.Pow(10, -(double)i / PerDecade))];
        var responses = Array.ConvertAll(rates, sigma => FixedPoint.Solve(jacobian, sigma, [.. push]));

        // A peak at the end of the range is an integrator's.
        var read = Node.InOrder(system.Outputs.Select(output => output.Value));
        var (first, logarithms) = (0, new List<double>());
        foreach (var state in system.States)
        {
            var elements = first..(first += state.Shape.Size);
            double Power(int i) => rates[i] * responses[i][elements].Sum(x => x * x);
            var peak = Enumerable.Range(0, rates.Length).MaxBy(Power);
            if (read.Exists(node => node.Symbol?.Name == state.Name)
                && Power(peak) > 0 && peak > 0 && peak < rates.Length - 1)
            {
                logarithms.Add(Math.Log(rates[peak]));
            }
        }

        return logarithms.Count > 0 ? Math.Exp(-logarithms.Average()) : null;
    }

    private static double[] RestOf(DynamicalSystem system) => [.. system.States.SelectMany(state => state.Rest)];

    // A slope that is not finite, as of a root at zero, counts as none.
    private static double[] JacobianOf(DynamicalSystem system)
    {
        var rest = RestOf(system);
        var slopes = new Linearisation(system).Jacobian(rest, Array.ConvertAll(rest, _ => 1.0));
        return Array.ConvertAll(slopes, slope => double.IsFinite(slope) ? slope : 0);
    }

    // The largest √|Jij·Jji|, which no unit of a state changes.
    private static double Fastest(double[] jacobian)
    {
        var n = (int)Math.Sqrt(jacobian.Length);
        return Math.Sqrt(jacobian.Select((slope, i) => Math.Abs(slope * jacobian[(i % n * n) + (i / n)])).Max());
    }

    // ∂F/∂u, times a small change of each element of u.
    private static double[] Push(DynamicalSystem system, Variable input)
    {
        var size = 1e-4 * Math.Max(input.Idle.Max(Math.Abs), input.Magnitude);
        var moved = input with
        {
            Idle = [.. input.Idle.Zip(Trial.White("push", input.Shape.Size), (idle, white) => idle + (size * white))],
        };
        var pushed = system with { Controls = [.. system.Controls.Select(other => other == input ? moved : other)] };
        var rest = RestOf(system);
        return [.. new Linearisation(pushed).Rates(rest).Zip(new Linearisation(system).Rates(rest), (a, b) => a - b)];
    }
}
