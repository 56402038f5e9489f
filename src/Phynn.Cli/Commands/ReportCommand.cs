using System.CommandLine;
using Phynn.Cli.Terminal;
using Phynn.Data;
using Phynn.Network;
using Phynn.Reports;
using Phynn.Runs;

namespace Phynn.Cli.Commands;

/// <summary>phynn report: the page about a run, made again from its model.</summary>
internal sealed class ReportCommand
{
    private readonly Argument<string> run = CommonOptions.Run();
    private readonly DataArguments data = new();

    private readonly Option<string?> output =
        CommonOptions.Out("FILE.html", "Where the page goes. [default: RUN/report.html]");

    private readonly Option<int?> example =
        CommonOptions.Count("--example", "N", "The test example whose waveforms are drawn, from 1. [default: 1]");

    private readonly Option<string?> figures = new("--figures")
    {
        HelpName = "DIR",
        Description = "Also saves each figure as an SVG file in this folder.",
    };

    public static Command Create() => new ReportCommand().Build();

    private static Trial Score(Model model, Examples examples, CommandContext context)
    {
        var scores = model.Scores(examples, new EvaluationOptions { Threads = context.Threads }, context.Cancellation);
        return new Trial(examples, scores, Scoring.Of(model.Architecture.Schema, examples, scores));
    }

    // A model works alone, so its report lacks only some figures if its data have gone or it diverges on them.
    private static RunRecord OnOwnData(RunRecord record, CommandContext context)
    {
        var model = record.Model;
        Dataset own;
        Trial trial;
        try
        {
            own = model.OwnExperiment([]).LoadData();
            trial = Score(model, model.Adopt(own, own.Test), context);
        }
        catch (Exception fault) when (fault is InputException or DivergedException)
        {
            var notice = $"The test examples cannot be scored, so their figures are left out. {fault.Message}";
            context.Notice(notice);
            return record with { Data = model.Experiment.DataSource, Notices = [notice] };
        }

        return record with
        {
            Trial = trial,
            Data = own.Summary,
            Notices = own.Fingerprint == model.DataFingerprint
                ? own.Notices
                : ["The data have changed since training.", .. own.Notices],
        };
    }

    private static RunRecord OnOtherTerms(RunRecord record, Override[] overrides, CommandContext context)
    {
        var examples = ModelData.Load(record.Model, overrides, context, needTargets: true);
        var changed = record.Model.With(overrides);
        return record with
        {
            Trial = Score(changed, examples, context),
            Data = $"{Path.GetFileName(changed.Experiment.DataSource)}: {Quoted.Count(examples.Count, "test example")}",
            Notices = [$"Scored with {string.Join(", ", overrides.Select(set => $"{set.Key} = {set.Value}"))}."],
        };
    }

    private Command Build()
    {
        var command = new Command("report", "Makes a run's report.html again, and saves its figures.")
        {
            run, output, figures, example,
        };
        data.AddTo(command, "--test");
        Option[] rest = [CommonOptions.Set(), CommonOptions.Threads(), CommonOptions.Quiet()];
        Array.ForEach(rest, command.Add);
        return command.WithExamples(
            "phynn report runs/digits-dfa --figures figures",
            "phynn report model.npz --data new-measurements.csv --out new.html").Running(Run);
    }

    private void Run(CommandContext context)
    {
        Override[] overrides = [.. data.Overrides(context), .. context.Overrides];
        var model = Model.Load(context.Get(run));
        OutputPath.CheckFile(context.Get(output), context.Get(run), model.With(overrides).Experiment.DataSource);
        var folder = context.Get(figures);
        OutputPath.CheckFolder("--figures", folder ?? ".");

        var record = new RunRecord(model, model.StartWeights()) { Example = (context.Get(example) ?? 1) - 1 };
        record = overrides.Length == 0 ? OnOwnData(record, context) : OnOtherTerms(record, overrides, context);
        var available = record.Trial?.Examples.Count ?? 0;
        if (context.Get(example) > available)
        {
            throw new InputException($"--example: choose from the {Quoted.Count(available, "test example")}.");
        }

        var recorded = model.History.Count > 0 ? model.History[^1].TestScore : double.NaN;
        var agrees = record.Trial?.Score == recorded;
        if (!agrees && record.Trial is not null && double.IsFinite(recorded))
        {
            var notice = $"Training ended with a test {record.ScoreName} of {TrainingDisplay.Score(recorded)}. "
                + "The result here was simulated afresh.";
            record = record with { Notices = [.. record.Notices, notice] };
        }

        var page = RunReport.Of(record);
        var path = context.Get(output) ?? DefaultPath(context, agrees);
        page.Save(path);
        context.Result($"wrote {path}");
        if (folder is not null)
        {
            context.Result($"wrote {Quoted.Count(page.SaveFigures(folder), "figure")} to {folder}");
        }
    }

    // The first report may hold what cannot be made again, such as a bench's measured confusion matrix.
    private string DefaultPath(CommandContext context, bool sameResult)
    {
        var given = context.Get(run);
        var folder = new RunFolder(OutputPath.FolderOf(given));
        if (!Directory.Exists(given) && Path.GetFileName(given) != Path.GetFileName(folder.ModelPath))
        {
            return given + ".html";
        }

        if (sameResult || !File.Exists(folder.ReportPath))
        {
            return folder.ReportPath;
        }

        context.Notice($"{folder.ReportPath} is kept, because it shows another result.");
        return Path.Combine(folder.Path, "report-new.html");
    }
}
