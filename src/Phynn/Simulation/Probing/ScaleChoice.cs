using Phynn.Equations;

namespace Phynn.Simulation.Probing;

/// <summary>Takes the scales of a device from its response to a strong drive.</summary>
internal static class ScaleChoice
{
    // A signal gets an offset only if it stays within this share of it. What may fall to nothing keeps all its digits.
    private const double Narrow = 1.0 / 16;

    // A control may be played at any value, so it must be far narrower. A file that was written for float32 may be too.
    private const double VeryNarrow = 1.0 / 1024;

    // How far from 1 the sizes may lie with no scaling. Without an operating point, scaling would change released bits.
    private const double Modest = 16;
    private const double Tolerable = 4096;

    // A control's or a parameter's size, and its reciprocal, must be float32 numbers.
    private static readonly double Widest = Math.ScaleB(1, 126);

    public static Scales Of(Setup setup, Probes probes)
    {
        var system = setup.System;
        var signals = Signals(setup, probes);

        // A seed that is amplified may be tiny beside its state, yet be given at that state's size.
        var inputs = system.Inputs.ToDictionary(input => input.Name, input => new Scale(Scale.PowerNear(
            Math.Max(probes.NaturalDrive(input), 1e-6 * signals.GetValueOrDefault(input.Name)?.Size ?? 0))));
        var variables = system.Variables.Where(variable => !variable.Shape.IsMatrix)
            .ToDictionary(variable => variable.Name, variable => Of(variable, system, probes));

        var limit = setup.OperatingPoint ? Modest : Tolerable;
        bool Suits(Scale scale) => Math.Abs(scale.Offset) * VeryNarrow <= scale.Size
            && (scale.Offset == 0 || !setup.OperatingPoint)
            && Math.Max(scale.Size, Math.Abs(scale.Offset)) is var size && size <= limit && size >= 1 / limit;

        if (signals.Values.Concat(inputs.Values).All(Suits) && !HasExtremes(system)
            && variables.Values.All(scale => scale is { Offset: 0, Size: > 1e-12 and < 1e12 }))
        {
            return Scales.None;
        }

        if (probes.Belief is { } belief && belief.States.Any(state => !signals.ContainsKey(state.Name)))
        {
            var believed = setup with { System = belief };
            foreach (var (name, scale) in Signals(believed, new Probes(believed)))
            {
                signals.TryAdd(name, scale);
            }
        }

        return new Scales(signals, inputs, variables);
    }

    // Constants that leave float32 little room, even where the states are of order one.
    private static bool HasExtremes(DynamicalSystem system) => Node
        .InOrder(system.States.Select(state => state.Change).Concat(system.Outputs.Select(output => output.Value)))
        .Exists(node => Math.Abs(node.Value) is > 1e30 or > 0 and < 1e-30);

    private static Dictionary<string, Scale> Signals(Setup setup, Probes probes)
    {
        var (system, outcome) = (setup.System, probes.StrongResponse);
        var scales = new Dictionary<string, Scale>();
        foreach (var course in outcome.Signals.DistinctBy(course => course.Name))
        {
            // The last rows before a failure are already on their way to it.
            var (least, largest) = course.Extremes(outcome.IsFinite ? outcome.Rows : outcome.FiniteRows * 3 / 4);
            if (system.States.FirstOrDefault(state => state.Name == course.Name) is { } state)
            {
                double[] given = [.. state.Rest, .. Given(setup, probes, state)];
                (least, largest) = outcome.FiniteRows > 1
                    ? (Math.Min(least, given.Min()), Math.Max(largest, given.Max()))
                    : (given.Min(), given.Max());
            }

            var (middle, half) = ((least + largest) / 2, (largest - least) / 2);
            var size = Scale.PowerNear(Math.Max(half / 2, 1e-12 * Math.Abs(middle)));
            scales[course.Name] = half > 0 && half < Narrow * Math.Abs(middle)
                ? new Scale(size, size * Math.Round(middle / size))
                : new Scale(Scale.PowerNear(Math.Max(-least, largest) / 2));
        }

        return scales;
    }

    // The values that an input sets a state to, which its recorded course may leave out.
    private static double[] Given(Setup setup, Probes probes, State state)
    {
        var input = setup.System.Inputs.FirstOrDefault(port => port.Name == state.Name);
        var bias = setup.OperatingPoint ? state.Rest[0] : 0;
        var reach = input is null ? 0 : Probes.Strong * probes.NaturalDrive(input);
        return input is null ? [] : [bias - reach, bias + reach];
    }

    private static Scale Of(Variable variable, DynamicalSystem system, Probes probes)
    {
        var size = RangeCheck.SizeOf(variable);
        var input = system.Inputs.FirstOrDefault(port => port.Name == variable.Name);
        var isControl = system.Controls.Contains(variable);
        var range = input is not null ? probes.NaturalDrive(input)
            : isControl && variable.Trained ? probes.NaturalRange(variable)
            : size > 0 ? size
            : variable.Magnitude;
        var isNarrow = variable.Start.Concat(variable.Idle).All(value => value == variable.Start[0])
            && (input is null || probes.Trial.Setup.AddsInput)
            && Math.Max(range, variable.Spread) < VeryNarrow * size;
        return isNarrow
            ? new Scale(Scale.PowerNear(range), variable.Start[0])
            : new Scale(Math.Clamp(Scale.PowerNear(Math.Max(size, range)), 1 / Widest, Widest));
    }
}
