using System.CommandLine;

namespace Phynn.Cli.Commands;

/// <summary>phynn data show and phynn data get.</summary>
internal static class DataCommand
{
    public static Command Create() =>
        new("data", "Shows how data are read, or downloads a data set.") { Show(), Get() };

    private static Command Show()
    {
        var source =
            new Argument<string>("DATA") { Description = "A data file or folder, or a name from 'phynn list'." };
        var command =
            new Command("show", "Says how data are read: rows, time, series, features, target and task.") { source };
        var arguments = new DataArguments();
        arguments.AddTo(command, source: false);
        command.Add(CommonOptions.Set());
        var plot = new Option<string?>("--plot") { HelpName = "FILE.svg", Description = "Draws each channel." };
        command.Add(plot);
        command.Add(CommonOptions.Json());
        command.WithExamples(
            "phynn data show digits",
            "phynn data show scope.csv --target 2 --set window=32",
            "phynn data show scope.csv --plot scope.svg");
        return command.Running(context =>
        {
            var figure = CommonOptions.Figure(context.Get(plot));
            var named = new Override("data.source", context.Get(source), "DATA");
            var data =
                Experiment.Load().With([named, .. arguments.Overrides(context), .. context.Overrides]).LoadData();
            foreach (var notice in data.Notices)
            {
                context.Notice(notice);
            }

            if (figure is not null)
            {
                data.WriteSvg(figure);
                context.Progress($"drew {figure}");
            }

            DataDisplay.Print(data, context);
        });
    }

    private static Command Get()
    {
        var name = new Argument<string>("NAME") { Description = "mnist, fashion-mnist or cifar-10." };
        var mirror = new Option<string[]>("--mirror")
        {
            HelpName = "URL",
            Description = "A web folder to fetch the files from, in place of the usual ones. May be repeated.",
        };
        return new Command("get", "Downloads a data set to your cache, after which --data NAME reads it.")
        {
            name, mirror, CommonOptions.Quiet(),
        }.Running(context =>
        {
            var named = context.Get(name);
            var options =
                new DownloadOptions { Mirrors = context.Get(mirror) ?? [], Listener = context };
            var result = Dataset.Download(named, options, context.Cancellation);
            context.Result(
                $"{named} is {(result.WasCached ? "already" : "now")} in {result.Folder}. Use it with --data {named}.");
        });
    }
}
