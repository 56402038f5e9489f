using System.CommandLine;

namespace Phynn.Cli.Commands;

/// <summary>What each task of a Slurm job array runs: one run of a sweep.</summary>
internal static class SweepTaskCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("ARRAY") { Description = "A folder DIR/slurm/N of a sweep." };
        var index = new Argument<int>("INDEX") { Description = "The task, from 0." };
        var command = new Command("sweep-task", "Does one run of a sweep that was sent to Slurm.")
        {
            folder,
            index,
            CommonOptions.Threads(),
        };
        command.Hidden = true;
        return command.Running(context => Sweep.RunSlurmTask(
            context.Get(folder),
            context.Get(index),
            new SweepOptions { Threads = context.Threads, Listener = context },
            context.Cancellation));
    }
}
