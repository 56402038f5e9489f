using Phynn.Equations;
using Phynn.Network;
using Phynn.Simulation;

namespace Phynn.Runs;

/// <summary>
/// Carries a trained model's weights over to another setup, such as the bench that it was simulated for.
/// </summary>
internal static class WarmStart
{
    public static Weights Of(Model model, Setup setup)
    {
        var (old, weights) = (model.Architecture.Setup, model.Weights);
        if (Outline(old) != Outline(setup))
        {
            throw new InputException(
                $"{model.Origin}: its waveforms do not fit this experiment. The model has {Outline(old)}; "
                + $"the experiment has {Outline(setup)}. Give the experiment the model's [time] and system.");
        }

        var parameters = setup.System.Parameters;
        var lost = old.System.Parameters.FirstOrDefault(trained => trained.Trained && !parameters.Any(Like(trained)));
        if (lost is not null)
        {
            throw new InputException(
                $"{model.Origin}: it has trained '{lost.Name}', which this experiment does not train, so that value "
                + $"would be lost. Set {lost.Name}.train = true, with parameter_rate = 0 to hold it.");
        }

        return weights with
        {
            Parameters = parameters.ToDictionary(
                parameter => parameter.Name,
                parameter => old.System.Parameters.Any(Like(parameter))
                    ? weights.Parameters[parameter.Name]
                    : [.. parameter.Start.Select(value => (float)value)]),
        };
    }

    private static Func<Variable, bool> Like(Variable variable) =>
        other => other.Name == variable.Name && other.Shape == variable.Shape;

    private static string Outline(Setup setup)
    {
        var controls = setup.System.Controls
            .Select(control => control.Shape.IsScalar ? control.Name : $"{control.Name} ({control.Shape})")
            .Order(StringComparer.Ordinal)
            .DefaultIfEmpty("none");
        var inputs = string.Join(", ", setup.System.Inputs.Select(input => input.Name));
        return $"{setup.MaskRows} input values into {inputs}, {setup.Grid.EndSteps} steps, "
            + $"{setup.Samples} readout samples and the controls {string.Join(", ", controls)}";
    }
}
