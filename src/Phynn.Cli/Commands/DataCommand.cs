using System.CommandLine;
using Phynn.Cli.Terminal;
using Phynn.Formats.Downloads;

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
            new Command("show", "Says how data are read: rows, features, target, task and classes.") { source };
        var arguments = new DataArguments();
        arguments.AddTo(command, source: false);
        command.Add(CommonOptions.Set());
        command.Add(CommonOptions.Json());
        command.WithExamples("phynn data show digits", "phynn data show scope.csv --target 2 --set window=32");
        return command.Running(context =>
        {
            var named = new Override("data.source", context.Get(source), "DATA");
            var data =
                Experiment.Load().With([named, .. arguments.Overrides(context), .. context.Overrides]).LoadData();
            foreach (var notice in data.Notices)
            {
                context.Notice(notice);
            }

            DataDescription.Print(data, context);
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
            var download = Download.Named(context.Get(name));
            download = context.Get(mirror) is [_, ..] mirrors ? download with { Mirrors = mirrors } : download;
            var cache = DataCache.OfUser();
            using var bar = new ProgressBar(context);
            var downloader = new Downloader(cache)
            {
                Log = bar.Line,
                Progress = bytes => bar.Show(
                    (double)bytes / download.Bytes,
                    $"{MemoryLimit.Describe(bytes)} of {MemoryLimit.Describe(download.Bytes)}"),
            };
            var state = downloader.Get(download, context.Cancellation) ? "now" : "already";
            bar.Clear();
            context.Result(
                $"{download.Name} is {state} in {cache.FolderOf(download.Name)}. Use it with --data {download.Name}.");
        });
    }
}
