using System.CommandLine;
using System.Globalization;
using Phynn.Cli.Terminal;

namespace Phynn.Cli.Commands;

internal sealed class EvalCommand
{
    private const int FinestRefinement = 1024;

    private readonly Argument<string> run = CommonOptions.Run();
    private readonly DataArguments data = new();
    private readonly Option<int?> refine = Refine();

    private readonly Option<string?> device = new("--device")
    {
        HelpName = "EXPERIMENT",
        Description = "Plays the waveforms on this file's [device], rather than in the simulator.",
    };

    public static Command Create() => new EvalCommand().Build();

    public static Option<int?> Refine() => CommonOptions.Count(
        "--refine", "K", "Simulates the same waveforms with K times finer steps.", 1, FinestRefinement);

    /// <summary>"test accuracy 0.9722 (350 of 360 examples)".</summary>
    public static string Describe(TaskKind task, double score, int examples)
    {
        var right = task == TaskKind.Classification
            ? string.Create(CultureInfo.InvariantCulture, $"{Math.Round(score * examples):N0} of ")
            : "";
        return $"test {TrainingDisplay.ScoreName(task)} {TrainingDisplay.Score(score)} "
            + $"({right}{Quoted.Count(examples, "example")})";
    }

    /// <summary>The score by which streams are compared. It may be tiny, so it keeps three digits.</summary>
    public static void PrintNmse(CommandContext context, Model model, double? nmse)
    {
        if (model.IsStream && nmse is not null)
        {
            context.Result(string.Create(CultureInfo.InvariantCulture, $"test NMSE {nmse:g3}"));
        }
    }

    private static bool IsDeviceKey(Override change) => change.Key.StartsWith("device.", StringComparison.Ordinal);

    private Command Build()
    {
        var command = new Command("eval", "Scores a trained model: on its own test data, or on other data.") { run };
        data.AddTo(command);
        Option[] rest =
        [
            refine,
            CommonOptions.Set(),
            device,
            CommonOptions.Threads(),
            CommonOptions.Quiet(),
            CommonOptions.Json(),
        ];
        Array.ForEach(rest, command.Add);
        return command.WithExamples(
            "phynn eval runs/digits-dfa",
            "phynn eval runs/digits-dfa --refine 16",
            "phynn eval runs/digits-dfa --set sigma=0.1",
            "phynn eval model.npz --data new-measurements.csv").Running(Run);
    }

    private void Run(CommandContext context)
    {
        var bench = context.Get(device) is { } file
            ? Experiment.Load(file).With(context.Overrides.Where(IsDeviceKey))
            : null;
        if (bench is { HasDevice: false })
        {
            throw new InputException(
                $"--device: {context.Get(device)} has no [device]. 'phynn lab emulate' writes a file that has.");
        }

        Override[] overrides =
        [
            .. data.Overrides(context),
            .. context.Overrides.Where(change => bench is null || !IsDeviceKey(change)),
        ];
        var model = Model.Load(context.Get(run)).With(overrides);
        using var played = bench is null
            ? null
            : new LateDevice(() => LabDevice.OpenFor(bench, model, context.Notice, context.Cancellation), context);
        var options = new EvaluationOptions
        {
            Refine = context.Get(refine) ?? 1,
            Threads = context.Threads,
            Device = played,
            Listener = context,
        };

        var answers = model.EvaluateData(options, context.Cancellation);
        context.Result(Describe(model.Task, answers.Score!.Value, answers.ScoredCount));
        PrintNmse(context, model, answers.Nmse);
        if (context.Json)
        {
            context.WriteJson(json =>
            {
                json.WriteFinite($"test_{TrainingDisplay.ScoreName(model.Task).ToLowerInvariant()}", answers.Score);
                if (answers.Nmse is { } nmse)
                {
                    json.WriteFinite("test_nmse", nmse);
                }

                json.WriteNumber("test_examples", answers.ScoredCount);
            });
        }
    }
}
