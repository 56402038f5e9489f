using System.CommandLine;
using System.Globalization;
using Phynn.Analysis;
using Phynn.Equations;
using Phynn.Experiments;
using Phynn.Simulation;
using Phynn.Training;

namespace Phynn.Cli.Commands;

internal sealed class CheckCommand
{
    private const int Refine = 4;

    // Single precision alone gives about 1e-6 to 1e-4.
    private const double LargestGradientError = 1e-2;
    private const double LargestStepError = 0.1;

    private readonly Argument<string?> name = CommonOptions.Experiment();
    private readonly DataArguments data = new();
    private readonly TrainingArguments training = new();

    public static Command Create() => new CheckCommand().Build();

    private static string[] Section(CommandContext context, string title, IEnumerable<string> lines)
    {
        string[] all = [.. lines];
        context.Result($"{title}\n{string.Concat(all.DefaultIfEmpty("none").Select(line => $"  {line}\n"))}");
        return all;
    }

    private static IEnumerable<string> Times(Setup setup)
    {
        var (grid, system) = (setup.Grid, setup.System);
        string Span(int steps) => Quoted.Count(steps, "step")
            + (system.IsMap ? "" : $", {Units.FormatTime(steps * grid.Step, system.HasUnits)}");

        (string Name, int Steps)[] parts =
        [
            ("settle", grid.SettleSteps), ("input", grid.InputSteps), ("end", grid.EndSteps),
            ("readout", grid.ReadoutSteps), ("hold", grid.HoldSteps > 1 ? grid.HoldSteps : 0),
        ];
        var spans = parts.Where(part => part.Steps > 0).Select(part => $"{part.Name}: {Span(part.Steps)}");
        return system.IsMap ? spans : spans.Prepend($"step: {Units.FormatTime(grid.Step, system.HasUnits)}");
    }

    private static SystemListing? Believed(Experiment experiment, long seed) => experiment.BeliefText is { } model
        ? new SystemListing(SystemBinder.BindBelief(model, experiment.Setup.System, seed, symbolic: true))
        : null;

    private static double CheckMemory(CommandContext context, Experiment experiment)
    {
        var dataset = experiment.LoadData();
        var bytes = MemoryNeed.Of(experiment.Job(dataset), context.Threads);
        var (need, have) = (MemoryLimit.Describe(bytes), MemoryLimit.Describe(MemoryLimit.Available));
        Section(context, "Memory", [dataset.Summary, $"a run needs {need} beside its data; there is {have}"]);
        MemoryNeed.Require(bytes);
        return bytes;
    }

    private static double? CheckStep(CommandContext context, Setup setup, TrainingSettings settings)
    {
        if (setup.System.IsMap)
        {
            return null;
        }

        var error = StepError.Of(setup, settings.Seed, Refine, settings.DriveSpread);
        Section(context, $"Step error, against a step {Refine} times shorter", [$"{Brief(error)}, relative"]);
        if (!(error <= LargestStepError))
        {
            context.Notice(
                "the step is too long to follow this system, or the system is chaotic. Shorten time.step, or test a "
                + "trained model with 'phynn eval RUN --refine 16'.");
        }

        return error;
    }

    private static List<GradientCheck> CheckGradients(CommandContext context, Setup setup, TrainingSettings settings)
    {
        var checks = GradientCheck.Of(setup, settings.Seed, settings.DriveSpread);

        // The inputs come first, and a control may be both an input and trained.
        var inputs = setup.System.Inputs.Count;
        var named = checks
            .Select((check, i) => i < inputs ? check with { Name = $"mask of {check.Name}" } : check)
            .ToList();
        Section(
            context,
            "Gradient check: the adjoint's relative error against finite differences",
            named.Select(check => $"{check.Name}: {Brief(check.RelativeError)}"));
        if (named.Find(check => !(check.RelativeError <= LargestGradientError)) is { } poor)
        {
            context.Notice(
                $"the gradient of '{poor.Name}' is unreliable. "
                + "The run may be chaotic, or rest on a corner of a function "
                + "such as abs or max. Shorten time.end or lower the gain; DFA needs no backward pass.");
        }

        return named;
    }

    private static string Brief(double error) => error.ToString("0.0e0", CultureInfo.InvariantCulture);

    private Command Build()
    {
        var command = new Command("check", "Shows how an experiment is understood, and tests its step and gradients.")
        {
            name,
        };
        data.AddTo(command);
        training.AddTo(command);
        Option[] rest = [CommonOptions.Set(), CommonOptions.Threads(), CommonOptions.Quiet(), CommonOptions.Json()];
        Array.ForEach(rest, command.Add);
        return command
            .WithExamples("phynn check loop.toml", "phynn check paper --data mnist --set time.step=tau_D/784")
            .Running(Run);
    }

    private void Run(CommandContext context)
    {
        var experiment = Experiment.Load(context.Get(name) ?? ExperimentFiles.DefaultName)
            .With([.. data.Overrides(context), .. training.Overrides(context), .. context.Overrides]);
        experiment.Validate();
        foreach (var notice in experiment.Notices)
        {
            context.Notice(notice);
        }

        var (setup, settings) = (experiment.Setup, experiment.Training);
        var device = new SystemListing(SystemBinder.Bind(experiment.SystemText, settings.Seed, symbolic: true));
        var believed = Believed(experiment, settings.Seed);
        var equations = Section(context, "Equations", device.Equations());
        Section(context, "Names", device.Names());
        Section(context, "Time", Times(setup));
        if (believed is not null)
        {
            Section(context, "The learner's model", believed.Equations().Concat(believed.Parameters()));
        }

        var derivatives = Section(context, "Derivatives that DFA uses", (believed ?? device).Derivatives());
        var bytes = CheckMemory(context, experiment);
        var stepError = CheckStep(context, setup, settings);
        var gradients = CheckGradients(context, setup, settings);
        if (context.Json)
        {
            context.WriteJson(json =>
            {
                foreach (var (key, lines) in new[] { ("equations", equations), ("derivatives", derivatives) })
                {
                    json.WriteStartArray(key);
                    Array.ForEach(lines, json.WriteStringValue);
                    json.WriteEndArray();
                }

                json.WriteNumber("memory_bytes", Math.Ceiling(bytes));
                json.WriteFinite("step_error", stepError);
                json.WriteStartObject("gradient_errors");
                foreach (var check in gradients)
                {
                    json.WriteFinite(check.Name, check.RelativeError);
                }

                json.WriteEndObject();
            });
        }
    }
}
