using System.CommandLine;
using Phynn.Cli.Terminal;

namespace Phynn.Cli.Commands;

/// <summary>phynn predict: a trained model's answers, as a table.</summary>
internal static class PredictCommand
{
    public static Command Create()
    {
        var run = CommonOptions.Run();
        var data = new DataArguments();
        var file = CommonOptions.Out("FILE.csv", "Where to write the table. [default: standard output]");
        var command = new Command("predict", "Writes a trained model's predictions and probabilities as CSV.") { run };
        data.AddTo(command, "--test");
        command.Add(file);
        command.Add(CommonOptions.Set());
        command.Add(CommonOptions.Threads());
        command.Add(CommonOptions.Quiet());
        command.WithExamples(
            "phynn predict runs/iris-dfa --data new-flowers.csv --out predictions.csv",
            "phynn predict runs/digits-dfa");
        return command.Running(context =>
        {
            var model = Model.Load(context.Get(run)).With([.. data.Overrides(context), .. context.Overrides]);
            var options = new EvaluationOptions { Threads = context.Threads, Listener = context };
            Print(model.PredictData(options, context.Cancellation), model.Task, context.Get(file), context);
        });
    }

    private static void Print(Predictions predictions, TaskKind task, string? path, CommandContext context)
    {
        var summary = Quoted.Count(predictions.Count, "prediction");
        if (predictions.Score is { } score)
        {
            summary += $", {TrainingDisplay.ScoreName(task)} {TrainingDisplay.Score(score)}";
        }

        if (path is not null)
        {
            predictions.WriteCsv(path);
            context.Result($"{path}: {summary}");
            return;
        }

        // In one piece, since standard output is flushed at every write.
        using var table = new StringWriter();
        predictions.WriteCsv(table);
        context.Out.Write(Console.IsOutputRedirected ? table.ToString() : PlainText.Of(table.ToString()));
        context.Progress(summary);
    }
}
