using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using Phynn.Cli.Terminal;
using Phynn.Equations;
using Phynn.Runs;
using Phynn.Training;

namespace Phynn.Cli.Commands;

internal sealed class TrainCommand
{
    private readonly Argument<string?> name = CommonOptions.Experiment();
    private readonly DataArguments data = new();
    private readonly TrainingArguments training = new();
    private readonly Option<string?> output = CommonOptions.Out(
        "DIR",
        "The run folder. [default: a new one under runs/]");
    private readonly Option<bool> overwrite = new("--overwrite")
    {
        Description = "Replaces a run that the folder holds.",
    };

    private readonly Option<bool> resume = new("--resume")
    {
        Description = "Goes on from the checkpoint in --out, or else from the newest under runs/.",
    };

    private readonly Option<string?> from = new("--from")
    {
        HelpName = "RUN",
        Description = "Trains this model further. Its settings hold unless EXPERIMENT is given.",
    };

    public static Command Create() => new TrainCommand().Build();

    private static string Plan(Experiment experiment, TrainingJob job)
    {
        var (settings, setup) = (job.Settings, job.Architecture.Setup);
        var method = settings.Method == Method.Adjoint ? "the adjoint" : settings.Method.ToString().ToUpperInvariant();
        var step = setup.System.IsMap ? "" : $" of {Units.FormatTime(setup.Grid.Step, setup.System.HasUnits)}";
        return $"{experiment.Settings.Origin} by {method}: {Quoted.Count(settings.Epochs!.Value, "epoch")}, "
            + $"batches of {settings.Batch}, {Quoted.Count(setup.Grid.EndSteps, "step")}{step}";
    }

    private static void Print(CommandContext context, TrainingResult result, RunFolder folder)
    {
        var task = result.Model.Task;
        var (last, seconds) = (result.History[^1], result.History.Sum(epoch => epoch.Seconds));
        if (last.ValidationScore is { } validation)
        {
            context.Result($"validation {TrainingDisplay.ScoreName(task)} {TrainingDisplay.Score(validation)}");
        }

        context.Result(EvalCommand.Describe(task, result.TestScore, result.Job.Test.Count));
        context.Result(
            string.Create(CultureInfo.InvariantCulture, $"trained in {seconds:0.00} s, saved in {folder.Path}"));
        if (context.Json)
        {
            context.WriteJson(json => WriteJson(json, result, folder));
        }
    }

    private static void WriteJson(Utf8JsonWriter json, TrainingResult result, RunFolder folder)
    {
        var score = HistoryTable.ScoreName(result.Model.Task);
        json.WriteFinite($"test_{score}", result.TestScore);
        if (result.History[^1].ValidationScore is { } validation)
        {
            json.WriteFinite($"validation_{score}", validation);
        }

        json.WriteNumber("test_examples", result.Job.Test.Count);
        json.WriteString("method", result.Model.Experiment.Settings.Text("training.method"));
        json.WriteString("run", folder.Path);
        json.WriteStartArray("epochs");
        var columns = HistoryTable.Columns(result.Model.Task);
        foreach (var row in result.History.Select(HistoryTable.Row))
        {
            json.WriteStartObject();
            for (var i = 0; i < columns.Length; i++)
            {
                json.WriteFinite(columns[i], row[i]);
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    // The data are read and hashed while the equations are parsed, since each takes a good part of a quick run.
    private static Dataset Load(Experiment experiment, CommandContext context)
    {
        var loading = Task.Run(() =>
        {
            var loaded = experiment.LoadData();
            _ = loaded.Fingerprint;
            return loaded;
        });
        experiment.Validate();
        Rehearsal.RunDuring(loading);
        var dataset = loading.WaitAsync(context.Cancellation).GetAwaiter().GetResult();
        context.Progress(dataset.Summary);
        foreach (var notice in dataset.Notices.Concat(experiment.Notices))
        {
            context.Notice(notice);
        }

        return dataset;
    }

    private static TrainingResult Train(
        Experiment experiment,
        TrainingRun run,
        RunFolder folder,
        CommandContext context)
    {
        var device = Devices.Open(experiment, context);
        using var closing = device as IDisposable;
        using var display = new TrainingDisplay(context, run.Job.Architecture.Schema.Task);
        try
        {
            return run.Run(device, context.Quiet ? null : display.Report, context.Cancellation);
        }
        catch (OperationCanceledException) when (run.HasBegun)
        {
            display.Dispose();
            var path = folder.Path.Contains(' ') ? $"\"{folder.Path}\"" : folder.Path;
            context.Notice($"the run is saved. To go on: phynn train --resume --out {path}");
            throw;
        }
    }

    private Command Build()
    {
        var command = new Command("train", "Trains a system on a data set, and saves the run in a folder.") { name };
        data.AddTo(command);
        training.AddTo(command);
        Option[] rest =
        [
            CommonOptions.Set(), output, resume, overwrite, from, CommonOptions.Threads(), CommonOptions.Quiet(),
            CommonOptions.Json(),
        ];
        Array.ForEach(rest, command.Add);
        return command.WithExamples(
            "phynn train",
            "phynn train --data measurements.csv --target label",
            "phynn train paper --data mnist --method adjoint --set beta=2.5 --out runs/paper",
            "phynn train --resume --out runs/paper").Running(Run);
    }

    private void Run(CommandContext context)
    {
        if (context.Get(resume) && context.Get(overwrite))
        {
            throw new InputException("--resume keeps a run and --overwrite replaces it. Give one of them.");
        }

        var start = context.Get(from) is { } model ? Model.Load(model) : null;
        var resumed = context.Get(resume) ? FolderToResume(context) : null;
        var experiment = Choose(context, start, resumed);
        var dataset = Load(experiment, context);
        var folder = resumed ?? new RunFolder(context.Get(output) ?? RunFolders.Fresh(experiment));
        var options = new TrainingOptions
        {
            Threads = context.Threads,
            Start = start,
            Folder = folder.Path,
            Resume = resumed is not null,
            Overwrite = context.Get(overwrite),
        };

        using var run = new TrainingRun(experiment, dataset, options);
        context.Progress(Plan(experiment, run.Job));
        if (resumed is not null)
        {
            context.Progress(run.Earlier is { } earlier
                ? $"resuming {folder.Path} after {Quoted.Count(earlier.History.Count, "epoch")}"
                : $"{folder.Path} has no saved work, so the run starts from the beginning");
        }

        var result = Train(experiment, run, folder, context);
        Print(context, result, folder);
        Report.Write(result, folder.ReportPath);
    }

    // "phynn train runs/a --resume" names the folder as its experiment.
    private RunFolder FolderToResume(CommandContext context)
    {
        var named = context.Get(name) is { } given && Directory.Exists(given) ? given : null;
        return new RunFolder(context.Get(output) ?? named ?? RunFolders.Latest());
    }

    private Experiment Choose(CommandContext context, Model? start, RunFolder? resumed)
    {
        Override[] overrides = [.. data.Overrides(context), .. training.Overrides(context), .. context.Overrides];
        if (context.Get(name) is { } given)
        {
            return Experiment.Load(given).With(overrides);
        }

        if (resumed is not null && File.Exists(resumed.ExperimentPath))
        {
            return Experiment.Load(resumed.ExperimentPath).With(overrides);
        }

        if (resumed is not null && overrides.Length == 0 && start is null)
        {
            throw new InputException(
                $"--resume: {resumed.Path} holds no run. Check the path, or give the first run's arguments too.");
        }

        return start?.OwnExperiment(overrides) ?? Experiment.Load().With(overrides);
    }
}
