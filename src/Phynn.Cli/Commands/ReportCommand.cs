using System.CommandLine;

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
        var options = new ReportOptions
        {
            Overrides = [.. data.Overrides(context), .. context.Overrides],
            Example = context.Get(example),
            FiguresFolder = context.Get(figures),
            Threads = context.Threads,
            Listener = context,
        };
        var report = Report.Write(Model.Load(context.Get(run)), context.Get(output), options, context.Cancellation);
        context.Result($"wrote {report.Path}");
        if (options.FiguresFolder is { } folder)
        {
            context.Result($"wrote {Quoted.Count(report.SavedFigures, "figure")} to {folder}");
        }
    }
}
