using System.CommandLine;
using Phynn.Cli.Sweeps;

namespace Phynn.Cli.Commands;

/// <summary>What each task of a Slurm job array runs: one run of a sweep.</summary>
internal static class SweepTaskCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("ARRAY") { Description = "A folder DIR/slurm/N of a sweep." };
        var index = new Argument<int>("INDEX") { Description = "The task, from 0." };
        var command = new Command(SlurmRunner.TaskCommand, "Does one run of a sweep that was sent to Slurm.")
        {
            folder,
            index,
            CommonOptions.Threads(),
        };
        command.Hidden = true;
        return command.Running(context => Run(context.Get(folder), context.Get(index), context));
    }

    private static void Run(string folder, int index, CommandContext context)
    {
        if (SlurmRunner.Read(folder) is not { } array || array.Trials.ElementAtOrDefault(index) is not { } trial)
        {
            throw new InputException($"{folder}: there is no task {index}. Every node must see the sweep's folder.");
        }

        var store = new TrialStore(Path.Combine(folder, "..", ".."));
        new LocalRunner(store, new DataShelf(context), array.KeepModels, context).Run([trial]);
        if (store.Read(trial.Id) is { IsFinished: false } failed)
        {
            throw new RunException(failed.Message!);
        }
    }
}
