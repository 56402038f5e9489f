using System.CommandLine;
using Phynn.Cli.Terminal;
using Phynn.Data;
using Phynn.Formats;
using Phynn.Network;
using Phynn.Runs;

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
            Override[] overrides = [.. data.Overrides(context), .. context.Overrides];
            var saved = Model.Load(context.Get(run));
            var model = saved.With(overrides);
            var path = context.Get(file);
            OutputPath.CheckFile(path, context.Get(run), model.Experiment.DataSource);
            Predict(model, ModelData.Read(saved, overrides, context, needTargets: false), path, context);
        });
    }

    private static void Predict(Model model, ModelInputs inputs, string? path, CommandContext context)
    {
        var (schema, examples) = (model.Architecture.Schema, inputs.Examples);
        var scores = model.Scores(examples, new EvaluationOptions { Threads = context.Threads }, context.Cancellation);
        var summary = Quoted.Count(examples.Count, "prediction");
        if (inputs.HasTargets)
        {
            var name = schema.Task == TaskKind.Classification ? "accuracy" : "NRMSE";
            summary += FormattableString.Invariant($", {name} {Scoring.Of(schema, examples, scores):F4}");
        }

        if (path is not null)
        {
            CsvWriter.WriteFile(path, csv => Write(csv, schema, inputs, scores));
            context.Result($"{path}: {summary}");
            return;
        }

        // In one piece, since standard output is flushed at every write.
        using var table = new StringWriter();
        Write(new CsvWriter(table), schema, inputs, scores);
        context.Out.Write(Console.IsOutputRedirected ? table.ToString() : PlainText.Of(table.ToString()));
        context.Progress(summary);
    }

    private static void Write(CsvWriter csv, DataSchema schema, ModelInputs inputs, float[] scores)
    {
        var (outputs, examples) = (schema.Outputs, inputs.Examples);
        var classifies = schema.Task == TaskKind.Classification;
        IEnumerable<string> Columns(string name) =>
            Enumerable.Range(1, classifies ? 1 : outputs).Select(number => number == 1 ? name : $"{name}_{number}");
        csv.Row(
        [
            .. Columns("prediction"),
            .. schema.Classes.Select(name => $"p_{name}"),
            .. inputs.HasTargets ? Columns("target") : [],
            .. inputs.Origins is null ? [] : (string[])["source"],
        ]);

        var chosen = classifies ? Scoring.Classes(scores, outputs) : null;
        var values = classifies ? Scoring.Probabilities(scores, outputs) : scores;
        for (var i = 0; i < examples.Count; i++)
        {
            WriteClass(chosen, i);
            WriteNumbers(values, i);
            WriteClass(examples.Labels, i);
            WriteNumbers(examples.Targets, i);
            if (inputs.Origins is { } origins)
            {
                csv.Text(origins[i]);
            }

            csv.EndRow();
        }

        void WriteClass(int[]? labels, int example)
        {
            if (labels is not null)
            {
                csv.Text(schema.Classes[labels[example]]);
            }
        }

        void WriteNumbers(float[]? numbers, int example)
        {
            for (var k = 0; numbers is not null && k < outputs; k++)
            {
                csv.Number(numbers[(example * outputs) + k]);
            }
        }
    }
}
