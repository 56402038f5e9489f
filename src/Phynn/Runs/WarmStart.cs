using System.Globalization;
using Phynn.Equations;
using Phynn.Network;
using Phynn.Simulation;

namespace Phynn.Runs;

/// <summary>
/// Carries a trained model over to another experiment, such as the bench that it was simulated for. What both train
/// is carried. Any other control or parameter is the model's only if the experiment declares it as the model's did.
/// </summary>
internal sealed class WarmStart
{
    private readonly Model model;
    private readonly Experiment experiment;
    private readonly IListener listener;

    public WarmStart(Model model, Experiment experiment, IListener listener)
    {
        (this.model, this.experiment, this.listener) = (model, experiment, listener);
        if (Outline(Old) != Outline(New))
        {
            throw new InputException(
                $"{model.Origin}: its waveforms do not fit this experiment. The model has {Outline(Old)}; "
                + $"the experiment has {Outline(New)}. Give the experiment the model's [time] and system.");
        }

        if (Old.System.Parameters.FirstOrDefault(old => old.Trained && Like(old, New.System) is null) is { } lost)
        {
            throw new InputException(
                $"{model.Origin}: it has trained '{lost.Name}', which this experiment does not train, so that value "
                + $"would be lost. Set {lost.Name}.train = true, with parameter_rate = 0 to hold it.");
        }
    }

    private Setup Old => model.Architecture.Setup;

    private Setup New => experiment.Setup;

    /// <summary>
    /// The experiment, with the model's elements written into each fixed array that keeps them, as one that is no
    /// longer trained does. A run's file then always tells what its fixed arrays were.
    /// </summary>
    public Experiment Declared() => experiment.With(New.System.Parameters
        .Where(fixedArray => !fixedArray.Trained && IsCarried(fixedArray))
        .Where(fixedArray => !Held(fixedArray).SequenceEqual(Waveforms.StartOf(fixedArray)))
        .SelectMany(fixedArray => new Override[]
        {
            new($"parameters.{fixedArray.Name}", ToToml(Held(fixedArray), fixedArray.Shape), model.Origin),
            new($"parameters.{fixedArray.Name}.spread", "auto", model.Origin),
        }));

    /// <summary>The weights to start from, within the experiment's bounds.</summary>
    public Weights Weights()
    {
        if (Old.Grid.HoldSteps % New.Grid.HoldSteps != 0)
        {
            listener.Notice(
                $"{model.Origin}: its waveforms change within this experiment's time.hold, so the first value of "
                + "each hold is kept.");
        }

        if (Old is { StepsTrainedTermsExplicitly: true, HasTrainedLinearTerms: true })
        {
            listener.Notice(
                $"{model.Origin}: its trained linear terms are now stepped exactly, so it starts with another score.");
        }

        return model.Weights with
        {
            Controls = New.System.Controls.ToDictionary(
                control => control.Name,
                control => Start(control, Waveforms.StartOf(control, New.Grid, experiment.Training.Seed))),
            Parameters = New.System.Parameters.ToDictionary(
                parameter => parameter.Name, parameter => Start(parameter, Waveforms.StartOf(parameter))),
        };
    }

    private static Variable? Like(Variable variable, DynamicalSystem system) =>
        system.Variables.FirstOrDefault(other => other.Name == variable.Name && other.Shape == variable.Shape);

    private static bool StartsAlike(Variable a, Variable b) => a.Start.SequenceEqual(b.Start) && a.Spread == b.Spread;

    private static string ToToml(float[] elements, Shape shape)
    {
        static string List(IEnumerable<string> items) => $"[{string.Join(", ", items)}]";
        var numbers = elements.Select(element => element.ToString("R", CultureInfo.InvariantCulture));
        return List(shape.IsMatrix ? numbers.Chunk(shape.Columns).Select(List) : numbers);
    }

    private static string Outline(Setup setup)
    {
        var controls = setup.System.Controls
            .Select(control => control.Shape.IsScalar ? control.Name : $"{control.Name} ({control.Shape})")
            .Order(StringComparer.Ordinal)
            .DefaultIfEmpty("none");
        var inputs = string.Join(", ", setup.System.Inputs.Select(input => input.Name));
        var how = setup.OperatingPoint ? "added to the operating point of" : "into";
        var when = setup.Grid.IsConcurrent ? " while it is read" : "";
        return $"{setup.MaskRows} input values {how} {inputs}{when}, {setup.Grid.EndSteps} steps, "
            + $"{setup.Samples} readout samples and the controls {string.Join(", ", controls)}";
    }

    private float[] Held(Variable variable) => model.Weights.Of(variable);

    private bool IsCarried(Variable variable)
    {
        if (Like(variable, Old.System) is not { } old)
        {
            return false;
        }

        if (old.Trained == variable.Trained)
        {
            return old.Trained || StartsAlike(old, variable);
        }

        // Trained and fixed values are drawn from different seeds, so their declarations are compared under one.
        Variable Redrawn(Experiment declaring) => Like(variable, SystemBinder.Bind(declaring.SystemText, seed: 0))!;
        return StartsAlike(Redrawn(model.Experiment), Redrawn(experiment));
    }

    private float[] Start(Variable variable, float[] declared)
    {
        if (!IsCarried(variable))
        {
            if (Like(variable, Old.System) is not null && !Held(variable).SequenceEqual(declared))
            {
                listener.Notice($"'{variable.Name}' takes the value that this experiment gives it, not the model's.");
            }

            return declared;
        }

        var bounds = Bounds.Of(New);
        if (bounds.Breach(variable.Name, Held(variable)) is { } breach)
        {
            listener.Notice($"{model.Origin}: its {breach} in this experiment, so it was clipped to the bounds.");
        }

        return bounds.Clip(variable.Name, Held(variable));
    }
}
