using System.CommandLine;
using System.Globalization;

namespace Phynn.Cli.Commands;

/// <summary>phynn export: a model's waveforms, for a generator or another program.</summary>
internal static class ExportCommand
{
    private const int NamesShown = 16;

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
            Description = "Whose complete drive to write, counted from 1: 1,4,10-12, or all. "
                + "[default: 1; of a stream, rows 1-100 as one waveform]",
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
            var options = new ExportOptions
            {
                Format = context.Get(format),
                Rate = context.Get(rate),
                Examples = context.Get(examples),
                Overrides = [.. data.Overrides(context), .. context.Overrides],
                Listener = context,
            };
            var model = Model.Load(context.Get(run));
            var destination = context.Get(path) ?? Path.Combine(Path.GetDirectoryName(model.Origin)!, "export");
            Print(context, model.Export(destination, options, context.Cancellation), model.IsStream);
        });
    }

    private static void Print(CommandContext context, ExportResult result, bool isStream)
    {
        var more = result.Names.Count > NamesShown ? $" and {result.Names.Count - NamesShown} more" : "";
        context.Result($"{result.Path}: {string.Join(", ", result.Names.Take(NamesShown))}{more}");
        if (result.SampleRate is { } rate)
        {
            context.Result(
                $"sample rate {Describe(rate, result.RateIsInHertz)}, "
                + $"{Quoted.Count(result.SamplesPerExample, "sample")} for {(isStream ? "the rows" : "an example")}");
        }
    }

    // To seven digits, which is enough to type it back as --rate.
    private static string Describe(double rate, bool inHertz)
    {
        string[] units = inHertz ? ["Hz", "kHz", "MHz", "GHz", "THz"] : ["per unit of time"];
        var thousands = Math.Clamp((int)((Math.Log10(rate) + 1e-9) / 3), 0, units.Length - 1);
        return string.Create(CultureInfo.InvariantCulture, $"{rate / Math.Pow(1000, thousands):G7} {units[thousands]}");
    }
}
