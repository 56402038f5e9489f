using System.CommandLine;
using System.Globalization;
using Phynn.Cli.Terminal;
using Phynn.Network;
using Phynn.Runs;

namespace Phynn.Cli.Commands;

internal sealed class EvalCommand
{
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
        "--refine", "K", "Simulates the same waveforms with K times finer steps.", 1, Model.FinestRefinement);

    /// <summary>"test accuracy 0.9722 (350 of 360 examples)".</summary>
    public static string Describe(TaskKind task, double score, int examples)
    {
        var right = task == TaskKind.Classification
            ? string.Create(CultureInfo.InvariantCulture, $"{Math.Round(score * examples):N0} of ")
            : "";
        return $"test {TrainingDisplay.ScoreName(task)} {TrainingDisplay.Score(score)} "
            + $"({right}{Quoted.Count(examples, "example")})";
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
        var saved = Model.Load(context.Get(run));
        var model = saved.With(overrides);
        if (model.Experiment.Training.Epochs is { } planned && model.History.Count < planned)
        {
            context.Notice($"{model.Origin}: its training stopped after {model.History.Count} of {planned} epochs.");
        }

        var examples = ModelData.Load(saved, overrides, context, needTargets: true);
        var opened = bench is null ? null : Devices.Open(bench, context, model.TestArchitecture.Setup);
        using var closing = opened as IDisposable;
        var options = new EvaluationOptions
        {
            Refine = context.Get(refine) ?? 1,
            Threads = context.Threads,
            Device = opened,
        };
        var score = Scoring.Of(model.Architecture.Schema, examples, model.Scores(examples, options, context.Cancellation));

        context.Result(Describe(model.Task, score, examples.Count));
        if (context.Json)
        {
            context.WriteJson(json =>
            {
                json.WriteFinite($"test_{HistoryTable.ScoreName(model.Task)}", score);
                json.WriteNumber("test_examples", examples.Count);
            });
        }
    }
}
