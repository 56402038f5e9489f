using System.CommandLine;
using Phynn.Cli.Terminal;

namespace Phynn.Cli.Commands;

/// <summary>phynn predict: a trained model's answers, as a table.</summary>
internal static class PredictCommand
{
    private const int MostAhead = 10_000_000;

    public static Command Create()
    {
        var run = CommonOptions.Run();
        var data = new DataArguments();
        var file = CommonOptions.Out("FILE.csv", "Where to write the table. [default: standard output]");
        var ahead = CommonOptions.Count(
            "--ahead", "K", "Plays the data, feeds the predictions back, and writes the next K rows.", 1, MostAhead);
        var command = new Command("predict", "Writes a trained model's predictions and probabilities as CSV.") { run };
        data.AddTo(command, "--test");
        command.Add(ahead);
        command.Add(file);
        command.Add(CommonOptions.Set());
        command.Add(CommonOptions.Threads());
        command.Add(CommonOptions.Quiet());
        command.WithExamples(
            "phynn predict runs/iris-dfa --data new-flowers.csv --out predictions.csv",
            "phynn predict runs/digits-dfa",
            "phynn predict runs/lorenz-elm --ahead 500 --out free-run.csv");
        return command.Running(context =>
        {
            var model = Model.Load(context.Get(run)).With([.. data.Overrides(context), .. context.Overrides]);
            var options = new EvaluationOptions { Threads = context.Threads, Listener = context };
            var predictions = context.Get(ahead) is { } rows
                ? model.PredictAhead(rows, options, context.Cancellation)
                : model.PredictData(options, context.Cancellation);
            Print(predictions, model.Task, context.Get(file), context);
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
