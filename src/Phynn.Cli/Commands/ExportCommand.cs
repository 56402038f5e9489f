using System.CommandLine;
using Phynn.Data;
using Phynn.Reports;
using Phynn.Runs;
using Phynn.Runs.Exports;

namespace Phynn.Cli.Commands;

/// <summary>phynn export: a model's waveforms, for a generator or another program.</summary>
internal static class ExportCommand
{
    public static Command Create()
    {
        var run = CommonOptions.Run();
        var data = new DataArguments();
        var path = CommonOptions.Out("PATH", "A folder, or one .npz or .mat file. [default: RUN/export]");
        var format = new Option<string?>("--format")
        {
            HelpName = "csv|npy|npz|mat",
            Description = "The kind of files. [default: by the ending of --out, or else csv]",
        };
        var examples = new Option<string?>("--examples")
        {
            HelpName = "LIST",
            Description = "Whose complete drive to write, counted from 1: 1,4,10-12, or all. [default: 1]",
        };
        var rate = new Option<string?>("--rate")
        {
            HelpName = "RATE",
            Description = "The generator's sample rate, such as 2.5GS/s or 200kHz. [default: a sample for each step]",
        };
        var command = new Command("export", "Writes a trained model's mask, controls, readout and drive waveforms.")
        {
            run, path, format, rate, examples,
        };
        data.AddTo(command, "--test");
        command.Add(CommonOptions.Set());
        command.Add(CommonOptions.Quiet());
        command.WithExamples(
            "phynn export runs/digits-dfa",
            "phynn export runs/digits-dfa --examples 1-10 --rate 1MS/s --out waveforms.mat");
        return command.Running(context =>
        {
            Override[] overrides = [.. data.Overrides(context), .. context.Overrides];
            var model = Model.Load(context.Get(run));
            var destination = ExportFiles.At(
                context.Get(path) ?? Path.Combine(OutputPath.FolderOf(context.Get(run)), "export"),
                context.Get(format));
            destination.CheckSpares(context.Get(run), model.With(overrides).Experiment.DataSource);
            var clock = Clock(model, context.Get(rate), context);

            var all = LoadExamples(model, overrides, context.Get(examples) is not null, context);
            var numbers = all is null ? [] : ExampleNumbers.Parse(context.Get(examples) ?? "1", all.Count);
            var export = new Export(model, clock, all?.Select([.. numbers.Select(number => number - 1)]), numbers);
            var written = destination.Write(export, context.Cancellation);
            context.Result($"{destination.Path}: {written}");
            if (!model.Architecture.Setup.System.IsMap)
            {
                var unit = model.Architecture.Setup.System.HasUnits ? "Hz" : "per unit of time";
                context.Result($"sample rate {Digits.WithUnit(clock.Rate, unit, "G7")}, "
                    + $"{Digits.Count(export.Drive.Times.Length, "sample")} for an example");
            }
        });
    }

    private static SampleClock Clock(Model model, string? rate, CommandContext context)
    {
        var grid = model.Architecture.Setup.Grid;
        var clock = rate is null ? new SampleClock(grid.Step) : SampleClock.Parse(rate, model.Experiment);
        if (clock.SamplesPerStep * grid.HoldSteps < 1 - 1e-5)
        {
            context.Notice("this rate is too low to play every trained value, so values are averaged and accuracy may "
                + "fall. To train for a slow generator, set time.hold to its sample period.");
        }

        return clock;
    }

    // The weights need no data, so they are exported even on a machine that lacks the data of the run.
    private static Examples? LoadExamples(Model model, Override[] overrides, bool asked, CommandContext context)
    {
        try
        {
            return ModelData.Load(model, overrides, context, needTargets: false);
        }
        catch (InputException fault) when (!asked && overrides.Length == 0)
        {
            context.Notice($"no drive is written, because there are no examples. {fault.Message}");
            return null;
        }
    }
}
